// A call of any solver, as Python holds it between its planning and its answer.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <utility>

#include "isodiag/planning/run.hpp"
#include "matrices.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {

// What a call takes beside its matrix and its question.
struct Terms {
  Options options;
  // The price of LAPACK's route, which Python runs.
  std::optional<detail::Cost> dense;
};

// Python's functions for one step of a call. Any may be None.
struct Callbacks {
  py::object room;      // From the bytes wanted to those that are free, or infinity.
  py::object announce;  // Takes seconds.
  py::object progress;  // Takes the steps done and their total.
};

// Runs steps of a call without the GIL, and lets them call back.
class Bridge {
 public:
  // Returns work(options).
  template <class Work>
  auto unlocked(Options options, const Callbacks& callbacks, const Work& work) {
    const Unlocked unlocked;
    unlocked_ = &unlocked;
    callbacks_ = &callbacks;
    options.poll = [&] { unlocked.check_signals(); };
    if (!callbacks.progress.is_none()) {
      options.progress = [&](Py_ssize_t done, Py_ssize_t total) {
        call(callbacks.progress, "nn", done, total);
      };
    }
    return work(options);
  }

  // It may be used only inside `unlocked`.
  detail::Host host(const Terms& terms) {
    return {.outsider = terms.dense,
            .room = [this](double bytes) { return call(callbacks_->room, "d", bytes); },
            .announce = [this](double seconds) { call(callbacks_->announce, "d", seconds); }};
  }

 private:
  // Infinity, unless the function gives a float.
  template <class... Arguments>
  double call(const py::object& function, const char* format, Arguments... arguments) const {
    double number = detail::forever;
    if (function.is_none()) return number;
    unlocked_->call_back([&] {
      PyObject* result = PyObject_CallFunction(function.ptr(), format, arguments...);
      if (result != nullptr && PyFloat_Check(result) != 0) number = PyFloat_AsDouble(result);
      Py_XDECREF(result);
      return result != nullptr;
    });
    return number;
  }

  const Unlocked* unlocked_ = nullptr;
  const Callbacks* callbacks_ = nullptr;
};

class Call {
 public:
  // answer(a, job, place, context) runs without the GIL, and convert(its result) with it.
  template <class Scalar, class Answer, class Convert>
  Call(HeldMatrix held, const detail::AnyMatrix<Scalar>& a, const detail::Job& job,
       const Terms& terms, Answer answer, Convert convert)
      : matrix_(std::move(held)), options_(terms.options), run_(a, job, bridge_.host(terms)) {
    next_ = [this, a, answer = std::move(answer), convert](const Callbacks& callbacks) {
      auto result = bridge_.unlocked(options_, callbacks, [&](const Options& options) {
        return run_.next(options, [&](auto&&... route) { return answer(a, route...); });
      });
      return result ? py::object(convert(*std::move(result))) : py::object(py::none());
    };
  }
  ~Call() = default;
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  // Whether a route is left that fits in memory.
  bool goes_on(const py::object& room) {
    const Callbacks callbacks{room, py::none(), py::none()};
    return bridge_.unlocked(options_, callbacks,
                            [&](const Options& options) { return run_.goes_on(options); });
  }
  // The answer, or None when it is LAPACK's turn.
  py::object next(const py::object& room, const py::object& announce, const py::object& progress) {
    return next_({room, announce, progress});
  }
  [[nodiscard]] const detail::Run& run() const { return run_; }

 private:
  HeldMatrix matrix_;
  Options options_;
  Bridge bridge_;
  detail::Run run_;
  std::function<py::object(const Callbacks&)> next_;
};

}  // namespace isodiag::bindings
