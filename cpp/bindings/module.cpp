// The extension module, compiled once for each instruction set under the name ISODIAG_MODULE. It is
// one translation unit because its subjects share most of their template instantiations.
#include <string>

#include "calls.hpp"
#include "isodiag/version.hpp"
#include "matrices.hpp"
#include "singular.hpp"

namespace {

std::string dotted(int major, int minor, int patch) {
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

}  // namespace

PYBIND11_MODULE(ISODIAG_MODULE, module) {
  namespace bindings = isodiag::bindings;
  module.attr("version") = ISODIAG_VERSION;
  pybind11::dict build;
  build["SIMD"] = xsimd::default_arch::name();
  build["Eigen"] = dotted(EIGEN_WORLD_VERSION, EIGEN_MAJOR_VERSION, EIGEN_MINOR_VERSION);
  build["xsimd"] = dotted(XSIMD_VERSION_MAJOR, XSIMD_VERSION_MINOR, XSIMD_VERSION_PATCH);
  build["pybind11"] = dotted(PYBIND11_VERSION_MAJOR, PYBIND11_VERSION_MINOR, PYBIND11_VERSION_MICRO);
  build["compiler"] = ISODIAG_COMPILER;
  module.attr("build") = build;
  bindings::bind_calls(module);
  bindings::bind_matrices(module);
  bindings::bind_singular(module);
}
