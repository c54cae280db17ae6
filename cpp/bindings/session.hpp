// A session of a signal tool for Python's `Solver`, which has its keywords and hears its callbacks.
#pragma once

#include <cstdint>
#include <cstring>
#include <functional>
#include <string>
#include <vector>

#include "arrays.hpp"
#include "isodiag/signal/trajectory/session.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {

// It may be used only while `unlocked` lives.
class SolverCalls {
 public:
  SolverCalls(PyObject* solver, const Unlocked& unlocked) : solver_(solver), unlocked_(&unlocked) {}

  void progress(Py_ssize_t done, Py_ssize_t total) const { call("progress", "nn", done, total); }
  void watch() const { call("watch", ""); }

  // Asking for memory, or telling the time, costs more than a small job.
  [[nodiscard]] detail::Services services() const {
    return {.host = {.room =
                         [this](double bytes) {
                           return bytes <= 0x1p24 ? detail::forever
                                                  : call("room", "d", bytes).number;
                         },
                     .announce =
                         [this](double seconds) {
                           if (seconds > 1) call("announce", "d", seconds);
                         }},
            .refuse = [this](double bytes, double least) { call("refuse", "dd", bytes, least); },
            .lapack =
                [this](const detail::DenseJob& job) {
                  const Py_ssize_t bytes = 8 * job.parts * job.rows * job.cols;
                  return call("lapack", "iy#nnn", static_cast<int>(job.driver), job.entries, bytes,
                              Py_ssize_t{job.rows}, Py_ssize_t{job.cols}, Py_ssize_t{job.k})
                      .array;
                }};
  }

 private:
  // A float, or the doubles in a bytes object.
  struct Reply {
    double number = detail::forever;
    std::vector<double> array;
  };

  template <class... Arguments>
  Reply call(const char* name, const char* format,
             Arguments... arguments) const {  // NOLINT(modernize-use-nodiscard)
    Reply reply;
    PyObject* result = nullptr;
    const char* bytes = nullptr;
    Py_ssize_t size = 0;
    unlocked_->call_back([&] {
      result = PyObject_CallMethod(solver_, name, format, arguments...);
      if (result == nullptr) return false;
      if (PyFloat_Check(result) != 0) reply.number = PyFloat_AsDouble(result);
      if (PyBytes_Check(result) != 0) {
        bytes = PyBytes_AsString(result);
        size = PyBytes_Size(result);
      } else {
        Py_DECREF(result);
      }
      return true;
    });
    if (bytes == nullptr) return reply;
    // The copy may throw, which nothing may while it holds the GIL.
    reply.array.resize(size / sizeof(double));
    std::memcpy(reply.array.data(), bytes, size);
    unlocked_->call_back([&] {
      Py_DECREF(result);
      return true;
    });
    return reply;
  }

  PyObject* solver_;
  const Unlocked* unlocked_;
};

// Runs work(session) without the GIL.
inline void in_session(const py::object& solver,
                       const std::function<void(detail::Session&)>& work) {
  const py::object settings = solver.attr("settings");
  const auto method = solver.attr("method").cast<std::string>();
  Options options{.method = method == "auto"    ? Method::automatic
                            : method == "dense" ? Method::dense
                                                : Method::lanczos,
                  .tol = settings.attr("tol").cast<double>(),
                  .workers = settings.attr("workers").cast<int>(),
                  .seed = settings.attr("seed").cast<std::uint64_t>(),
                  .max_products = settings.attr("max_products").cast<Index>()};
  const bool reports = PyCallable_Check(solver.attr("progress").ptr()) != 0;
  const bool is_watched = !solver.attr("watch").is_none();
  const Unlocked unlocked;
  const SolverCalls calls(solver.ptr(), unlocked);
  options.poll = [&] {
    unlocked.check_signals();
    if (is_watched) calls.watch();
  };
  if (reports) options.progress = [&](Index done, Index total) { calls.progress(done, total); };
  detail::Session session(options, calls.services());
  work(session);
}

}  // namespace isodiag::bindings
