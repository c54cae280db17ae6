// eig and the complex-orthogonal tridiagonal form. Python sends Hermitian matrices to eigh itself.
#include <utility>

#include "calls.hpp"
#include "isodiag/solvers/eig.hpp"
#include "isodiag/solvers/tridiagonalize.hpp"

namespace isodiag::bindings {
namespace {

template <class Structured>
void bind_complex_symmetric(py::module_& module) {
  module.def("eig", [](const Structured& a, bool orthogonal, const py::object& settings) {
    detail::require(a.is_symmetric(), "the matrix must equal its transpose");
    auto result = run(settings, [&](const Options& options) {
      return detail::complex_symmetric_eig(a, orthogonal ? Normalize::orthogonal : Normalize::unit,
                                           options);
    });
    return py::make_tuple(std::move(result.eigenvalues), std::move(result.eigenvectors),
                          as_tuple(result.info));
  });
  module.def("complex_orthogonal_form",
             [](const Structured& a, const Vector<Complex>& start, const py::object& settings) {
               const auto result = run(settings, [&](const Options& options) {
                 return tridiagonalize(a, form::complex_orthogonal, start, options);
               });
               return py::make_tuple(result.diagonal(), result.offdiagonal());
             });
}

}  // namespace

void bind_general(py::module_& module) {
  bind_complex_symmetric<Hankel<Complex>>(module);
  bind_complex_symmetric<Toeplitz<Complex>>(module);
  bind_complex_symmetric<Tridiagonal<Complex>>(module);
}

}  // namespace isodiag::bindings
