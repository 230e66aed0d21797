// A failed allocation or an interrupt, in any thread, reaches the caller and leaves nothing behind.
#include <atomic>
#include <cstdlib>
#include <new>

#include "check.hpp"

using namespace fastball;

namespace {

std::atomic<long> until_failure{-1}, live{0};

void* allocate(std::size_t size, std::size_t alignment) {
  if (until_failure-- == 0) throw std::bad_alloc();
  ++live;
#ifdef _WIN32
  return _aligned_malloc(size, alignment);
#else
  return std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
#endif
}

[[gnu::noinline]] void release(void* memory) {
  live -= memory != nullptr;
#ifdef _WIN32
  _aligned_free(memory);
#else
  std::free(memory);
#endif
}

// Fails the first allocation, then the second, and so on until the work gets through. A longer
// step passes over some.
void fail_each_allocation(Layout layout, std::size_t threads, long step) {
  const Kernels& kernels = find_kernels();
  const Matrix start = arranged(random_matrix(9, 200, 40), layout, kernels);
  Interrupt interrupt;
  const Word expected = threaded_digest(start, layout, threads, kernels, interrupt);
  const long before = live;
  long failures = 0;
  for (bool done = false; !done;) {
    until_failure = failures;
    try {
      CHECK(threaded_digest(start, layout, threads, kernels, interrupt) == expected);
      CHECK(until_failure >= 0);
      done = true;
    } catch (const std::bad_alloc&) {
      failures += step;
    }
    until_failure = -1;
    CHECK(live == before);
  }
  CHECK(failures > 20 * step);
}

void interrupt_endless_work() {
  struct Stop {};
  const Matrix start = random_matrix(9, 200, 40);
  int checks = 0;
  Interrupt interrupt([&] {
    if (++checks == 3) throw Stop{};
  });
  try {
    sample({&start}, {{1, 2, 3, 4}, 0, 8, ~Word{0}, std::nullopt}, 4, find_kernels(), interrupt);
  } catch (const Stop&) {
    ++checks;
  }
  CHECK(checks == 4);
}

}  // namespace

void* operator new(std::size_t size) { return allocate(size, 16); }
void* operator new(std::size_t size, std::align_val_t line) {
  return allocate(size, static_cast<std::size_t>(line));
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, std::size_t) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { release(memory); }
void operator delete(void* memory, std::size_t, std::align_val_t) noexcept { release(memory); }

// The argument, if any, is the step.
int main(int count, char** arguments) {
  const long step = count > 1 ? std::atol(arguments[1]) : 1;
  for (const Layout layout : {Layout::bits, Layout::lists}) {
    for (const std::size_t threads : {1, 3}) fail_each_allocation(layout, threads, step);
  }
  interrupt_endless_work();
}
