// What the core needs from the running Python: settings, the GIL and Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <thread>

#include "fastball/kernels/dispatch.hpp"
#include "fastball/layouts/matrix.hpp"
#include "fastball/support/interrupt.hpp"

namespace binding {

namespace py = pybind11;

inline std::atomic<const fastball::Kernels*> chosen_kernels{&fastball::find_kernels()};
inline std::atomic<fastball::Layout> chosen_layout{fastball::Layout::automatic};

inline const fastball::Kernels& kernels() { return *chosen_kernels; }

// Releases the GIL while it lives. Its interrupt runs Python's signal handlers ten times a second,
// and throws whatever they raise.
class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  ~WithoutGil() { acquire(); }

  fastball::Interrupt interrupt{[this] { check_signals(); }};

 private:
  using Clock = std::chrono::steady_clock;

  // At exit, Python ends a daemon thread that asks for the GIL by unwinding it, which would abort
  // the process from a destructor. The thread waits for the exit instead.
  void acquire() {
    try {
      PyEval_RestoreThread(state_);
    } catch (...) {
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  }

  void check_signals() {
    if (Clock::now() - last_check_ < std::chrono::milliseconds(100)) return;
    acquire();
    struct Release {
      PyThreadState*& state;
      ~Release() { state = PyEval_SaveThread(); }
    } release{state_};
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    last_check_ = Clock::now();
  }

  PyThreadState* state_;
  Clock::time_point last_check_ = Clock::now();
};

// What `work(interrupt)` returns.
template <class Work>
auto without_gil(Work work) {
  WithoutGil released;
  return work(released.interrupt);
}

}  // namespace binding
