// The extension module, compiled once for each instruction set under the name ISODIAG_MODULE.
#include <exception>
#include <string>

#include "calls.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/pocketfft.hpp"
#include "isodiag/core/workers.hpp"
#include "isodiag/version.hpp"

namespace isodiag::bindings {
namespace {

std::string dotted(int major, int minor, int patch) {
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

void bind_shared(py::module_& module) {
  py::dict methods;
  methods["lanczos"] = static_cast<int>(Method::lanczos);
  methods["durbin"] = static_cast<int>(Method::durbin);
  methods["quasiseparable"] = static_cast<int>(Method::quasiseparable);
  methods["givens-weight"] = static_cast<int>(Method::givens_weight);
  methods["band"] = static_cast<int>(Method::band);
  methods["cauchy"] = static_cast<int>(Method::cauchy);
  module.attr("methods") = methods;
  module.def("allowed_error", [](Index n) { return detail::allowed_error(n); });
  module.attr("largest_condition") = detail::largest_condition;
  module.def("fast_length", detail::fast_real_dft_length);
  module.def("available_cores", available_cores);
  module.def("default_workers", default_workers);
  module.def("all_finite", [](const py::array_t<double, py::array::c_style>& x) {
    // Zero times anything finite is zero. Unlike a chain of tests, this vectorises.
    return (Eigen::Map<const Eigen::ArrayXd>(x.data(), x.size()) * 0).sum() == 0;
  });
  // NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      if (thrown) std::rethrow_exception(thrown);
    } catch (const ConvergenceError& error) {
      const py::object type = py::module_::import("isodiag._errors").attr("ConvergenceError");
      py::object partial = py::none();
      if (error.partial().size() > 0) partial = py::cast(Vector<double>(error.partial()));
      if (error.complex_partial().size() > 0)
        partial = py::cast(Vector<Complex>(error.complex_partial()));
      py::set_error(type, type(error.what(), partial));
    }
  });
}

}  // namespace
}  // namespace isodiag::bindings

PYBIND11_MODULE(ISODIAG_MODULE, module) {
  namespace bindings = isodiag::bindings;
  using bindings::dotted;
  module.attr("version") = ISODIAG_VERSION;
  pybind11::dict build;
  build["SIMD"] = xsimd::default_arch::name();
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
  bindings::bind_shared(module);
  bindings::bind_matrices(module);
  bindings::bind_singular(module);
  bindings::bind_hermitian(module);
  bindings::bind_general(module);
}
