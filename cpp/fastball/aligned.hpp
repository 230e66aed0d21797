// Words that start on a cache line, so that a whole vector of them is one load.
#pragma once

#include <new>
#include <vector>

#include "bits.hpp"

namespace fastball {

template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t line{64};

  LineAllocator() = default;
  template <class Other>
  LineAllocator(const LineAllocator<Other>&) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), line));
  }
  void deallocate(T* first, std::size_t) { ::operator delete(first, line); }
  bool operator==(const LineAllocator&) const { return true; }
  bool operator!=(const LineAllocator&) const { return false; }
};

using Words = std::vector<Word, LineAllocator<Word>>;

}  // namespace fastball
