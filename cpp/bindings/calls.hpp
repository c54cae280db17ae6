// How a call crosses into C++: its matrix, options and report, the GIL and Ctrl-C.
#pragma once

#include <pybind11/eigen.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>

#include "isodiag/core/options.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "unlocked.hpp"

namespace isodiag::bindings {

namespace py = pybind11;

// Runs solve(options) without the GIL. `settings` is an isodiag._settings.Settings.
template <class Solve>
auto run(const py::object& settings, const Solve& solve) {
  Options options{.method = static_cast<Method>(settings.attr("method").cast<int>()),
                  .vectors = settings.attr("vectors").cast<bool>(),
                  .tol = settings.attr("tol").cast<double>(),
                  .workers = settings.attr("workers").cast<int>(),
                  .seed = settings.attr("seed").cast<std::uint64_t>(),
                  .max_products = settings.attr("max_products").cast<Index>(),
                  .impatient = settings.attr("impatient").cast<bool>()};
  const py::object progress = settings.attr("progress");
  const Unlocked unlocked;
  options.poll = [&] { unlocked.check_signals(); };
  if (!progress.is_none()) {
    options.progress = [&](Py_ssize_t done, Py_ssize_t total) {
      unlocked.call_back([&] {
        PyObject* result = PyObject_CallFunction(progress.ptr(), "nn", done, total);
        Py_XDECREF(result);
        return result != nullptr;
      });
    };
  }
  return solve(options);
}

// The fields of isodiag.Info after `method`.
inline py::tuple as_tuple(const Info& info) {
  return py::make_tuple(info.error_estimate, info.products, info.sweeps, info.restarts,
                        info.reorthogonalizations, info.recursions, info.precise_recursions,
                        py::none(), info.rank);
}

// Calls visit.operator()<Structured>(its Python name) for every matrix type.
template <class Visit>
void for_each_matrix_type(const Visit& visit) {
  visit.template operator()<Hankel<double>>("RealHankel");
  visit.template operator()<Hankel<Complex>>("ComplexHankel");
  visit.template operator()<Toeplitz<double>>("RealToeplitz");
  visit.template operator()<Toeplitz<Complex>>("ComplexToeplitz");
  visit.template operator()<Tridiagonal<double>>("RealTridiagonal");
  visit.template operator()<Tridiagonal<Complex>>("ComplexTridiagonal");
}

void bind_general(py::module_& module);
void bind_hermitian(py::module_& module);
void bind_matrices(py::module_& module);
void bind_singular(py::module_& module);

}  // namespace isodiag::bindings
