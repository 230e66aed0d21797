// Shares numbered jobs among threads. No thread outlives the call, so there is no pool to leak, or
// to break in a forked child.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "interrupt.hpp"

namespace fastball {

class Jobs {
 public:
  explicit Jobs(std::uint64_t count) : count_(count) {}

  // Sets `job` to one that nobody has taken, if any is left.
  bool next(std::uint64_t& job) { return (job = next_++) < count_; }

 private:
  std::atomic<std::uint64_t> next_{0};
  std::uint64_t count_;
};

// Runs `work(jobs, interrupt)` on up to `threads` threads, this one among them. The first exception
// stops them all and is rethrown here. Only this thread calls the host's check.
template <class Work>
void share_jobs(std::uint64_t count, std::size_t threads, Interrupt& host, Work work) {
  struct Stopped {};
  Jobs jobs(count);
  std::mutex mutex;
  std::condition_variable finished;
  std::size_t helpers_done = 0;
  std::atomic<bool> stop{false};
  std::exception_ptr failure;

  const auto guarded = [&](auto action) {
    try {
      action();
    } catch (...) {
      if (!stop.exchange(true)) failure = std::current_exception();
    }
  };
  const auto take_part = [&](bool is_host) {
    guarded([&] {
      Interrupt interrupt([&] {
        if (stop) throw Stopped{};
        if (is_host) host.check();
      });
      work(jobs, interrupt);
    });
  };
  const auto help = [&] {
    // Claims the thread's exception state now; doing so once memory has run out would abort.
    [[maybe_unused]] const volatile int claimed = std::uncaught_exceptions();
    take_part(false);
    const std::lock_guard<std::mutex> lock(mutex);
    ++helpers_done;
    finished.notify_one();
  };

  std::vector<std::thread> helpers;
  guarded([&] {
    try {
      while (helpers.size() + 1 < std::min<std::uint64_t>(threads, count)) {
        helpers.emplace_back(help);
      }
    } catch (const std::system_error&) {
      // The system has no more threads to give; those already started do the work.
    }
  });
  take_part(true);
  const auto all_done = [&] {
    std::unique_lock<std::mutex> lock(mutex);
    return finished.wait_for(lock, std::chrono::milliseconds(20),
                             [&] { return helpers_done == helpers.size(); });
  };
  while (!stop && !all_done()) guarded([&] { host.check(); });
  for (std::thread& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace fastball
