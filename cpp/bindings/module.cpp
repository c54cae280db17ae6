// The extension module. It has an entry for each instruction set, of which its file name picks one.
#include <exception>
#include <string>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/workers.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"
#include "isodiag/version.hpp"
#include "matrices.hpp"

namespace isodiag::bindings {
namespace {

std::string dotted(int major, int minor, int patch) {
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

void raise_in_python(const ConvergenceError& error) {
  try {
    const py::object type = py::module_::import("isodiag").attr("ConvergenceError");
    py::object partial = py::none();
    if (error.partial().size() > 0) partial = to_numpy(error.partial());
    if (error.complex_partial().size() > 0) partial = to_numpy(error.complex_partial());
    py::set_error(type, type(error.what(), partial));
  } catch (py::error_already_set& interruption) {  // A signal's handler may raise meanwhile.
    interruption.restore();
  }
}

void raise_in_python(const SingularMatrixError& error) {
  try {
    const std::string message = std::string(error.what()) +
                                ", by numpy.linalg.lstsq or by scipy.sparse.linalg.lsqr with damp";
    py::set_error(py::module_::import("numpy.linalg").attr("LinAlgError"), message.c_str());
  } catch (py::error_already_set& interruption) {
    interruption.restore();
  }
}

void bind_shared(py::module_& module) {
  module.def("allowed_error", [](Index n) { return detail::allowed_error(n); });
  module.def("allowed_residual", detail::allowed_residual);
  module.def("scaled_error", detail::scaled_error);
  module.attr("largest_condition") = detail::largest_condition;
  module.def("available_cores", available_cores);
  module.def("default_workers", default_workers);
  module.def("all_finite", [](const py::object& x) {
    const Columns<double> array(x);
    return detail::are_finite(array.data(), array.size());
  });
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const ConvergenceError& error) {
      raise_in_python(error);
    } catch (const SingularMatrixError& error) {
      raise_in_python(error);
    }
  });
}

void bind_all(py::module_& module) {
  module.attr("version") = ISODIAG_VERSION;
  py::dict build;
  build["SIMD"] = detail::simd_name();
#ifdef EIGEN_VERSION_STRING  // From Eigen 5, whose "world" version is still 3.
  build["Eigen"] = EIGEN_VERSION_STRING;
#else
  build["Eigen"] = dotted(EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
#endif
  build["xsimd"] = dotted(XSIMD_VERSION_MAJOR, XSIMD_VERSION_MINOR, XSIMD_VERSION_PATCH);
  build["pybind11"] =
      dotted(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR, PYBIND11_VERSION_MICRO);
  build["compiler"] = ISODIAG_COMPILER;
  module.attr("build") = build;
  bind_shared(module);
  bind_matrices(module);
  bind_calls(module);
  bind_checks(module);
  bind_eigenvectors(module);
  bind_signal(module);
  bind_systems(module);
}

}  // namespace
}  // namespace isodiag::bindings

PYBIND11_MODULE(_core_baseline, module) { isodiag::bindings::bind_all(module); }
PYBIND11_MODULE(_core_x86_64_v3, module) { isodiag::bindings::bind_all(module); }
PYBIND11_MODULE(_core_x86_64_v4, module) { isodiag::bindings::bind_all(module); }
