// How a call crosses into C++: its options and report, the GIL, Ctrl-C, and errors.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <exception>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/workers.hpp"

namespace isodiag::bindings {

namespace py = pybind11;

inline void check_signals() {
  const py::gil_scoped_acquire gil;
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
}

// Runs solve(options) without the GIL. `settings` is an isodiag._settings.Settings.
template <class Solve>
auto run(const py::object& settings, const Solve& solve) {
  Options options{.vectors = settings.attr("vectors").cast<bool>(),
                  .tol = settings.attr("tol").cast<double>(),
                  .workers = settings.attr("workers").cast<int>(),
                  .seed = settings.attr("seed").cast<std::uint64_t>(),
                  .max_products = settings.attr("max_products").cast<Index>(),
                  .poll = check_signals};
  const py::object progress = settings.attr("progress");
  if (!progress.is_none()) {
    options.progress = [&progress](Index done, Index total) {
      const py::gil_scoped_acquire gil;
      progress(done, total);
    };
  }
  const py::gil_scoped_release unlocked;
  return solve(options);
}

// The fields of isodiag.Info after `method`.
inline py::tuple as_tuple(const Info& info) {
  return py::make_tuple(info.error_estimate, info.products, info.sweeps, info.restarts,
                        info.reorthogonalizations);
}

inline void bind_calls(py::module_& module) {
  module.def("available_cores", available_cores);
  module.def("default_workers", default_workers);
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const ConvergenceError& error) {
      const py::object type = py::module_::import("isodiag._errors").attr("ConvergenceError");
      const py::object partial = error.partial().size() > 0
                                     ? py::cast(Vector<double>(error.partial()))
                                     : py::object(py::none());
      py::set_error(type, type(error.what(), partial));
    }
  });
}

}  // namespace isodiag::bindings
