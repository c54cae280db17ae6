// Running without the GIL, and calling back into Python meanwhile.
//
// Before Python 3.14, a daemon thread that asks for the GIL while the interpreter shuts down is
// ended by unwinding its stack. That would abort the process here, or free memory on which helper
// threads still work. So such a thread sleeps until the process ends, as it does from 3.14 on.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>

namespace isodiag::bindings {

// While it lives, this thread does not hold the GIL.
class Unlocked {
 public:
  Unlocked() = default;
  ~Unlocked() {
    locked([] {});
  }
  Unlocked(const Unlocked&) = delete;
  Unlocked& operator=(const Unlocked&) = delete;

  // Runs call() with the GIL. It uses only Python's C interface, and returns false after an error.
  template <class Call>
  void call_back(const Call& call) const {
    bool succeeded = false;
    locked([&] { succeeded = call(); });
    const Release again;
    if (!succeeded) throw pybind11::error_already_set();
  }

  void check_signals() const {
    call_back([] { return PyErr_CheckSignals() == 0; });
  }

 private:
  struct Release {
    ~Release() { PyEval_SaveThread(); }
  };

  template <class Call>
  void locked(const Call& call) const {
    try {
      PyEval_RestoreThread(state_);
      call();
    } catch (...) {
      for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
    }
  }

  PyThreadState* state_ = PyEval_SaveThread();
};

}  // namespace isodiag::bindings
