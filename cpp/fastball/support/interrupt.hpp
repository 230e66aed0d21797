// Lets the host language stop long work.
#pragma once

#include <cstddef>
#include <functional>
#include <utility>

namespace fastball {

// Calls the host's check after every few milliseconds of work. The check stops the work by
// throwing.
class Interrupt {
 public:
  explicit Interrupt(std::function<void()> check = [] {}) : check_(std::move(check)) {}

  void check() const { check_(); }

  // `work` is about the number of words or entries touched.
  void tick(std::size_t work) {
    work_ += work + 16;
    if (work_ < (1u << 20)) return;
    work_ = 0;
    check_();
  }

 private:
  std::function<void()> check_;
  std::size_t work_ = 0;
};

}  // namespace fastball
