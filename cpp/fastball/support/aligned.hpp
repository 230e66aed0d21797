// Arrays that start on a cache line, so that a whole vector of them is one load.
#pragma once

#include <new>
#include <vector>

#include "bits.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace fastball {

template <class T>
struct LineAllocator {
  using value_type = T;
  static constexpr std::align_val_t line{64};

  LineAllocator() = default;
  template <class Other>
  LineAllocator(const LineAllocator<Other>&) {}

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    void* const memory = ::operator new(bytes, line);
#ifdef MADV_HUGEPAGE
    // Trades jump about, and in a large matrix would mostly wait for addresses to be translated.
    constexpr std::size_t page = 1 << 21;
    const std::size_t lead = (0 - reinterpret_cast<std::uintptr_t>(memory)) % page;
    if (bytes >= 2 * page) {
      madvise(static_cast<char*>(memory) + lead, (bytes - lead) / page * page, MADV_HUGEPAGE);
    }
#endif
    return static_cast<T*>(memory);
  }
  void deallocate(T* first, std::size_t) { ::operator delete(first, line); }
  bool operator==(const LineAllocator&) const { return true; }
  bool operator!=(const LineAllocator&) const { return false; }
};

template <class T>
using Buffer = std::vector<T, LineAllocator<T>>;
using Words = Buffer<Word>;

}  // namespace fastball
