// svd and takagi.
#include <utility>

#include "calls.hpp"
#include "isodiag/solvers/svd.hpp"
#include "isodiag/solvers/takagi.hpp"

namespace isodiag::bindings {
namespace {

template <class Scalar>
py::tuple as_triplets(SVDResult<Scalar> result) {
  return py::make_tuple(std::move(result.U), std::move(result.S), std::move(result.Vh),
                        as_tuple(result.info));
}

template <class Scalar>
py::tuple remainder_svd(const Hankel<Scalar>& a, const detail::Sides<Scalar>& factors,
                        const detail::Sides<Scalar>& known, Index k, double noise,
                        const py::object& settings) {
  return as_triplets(run(settings, [&](const Options& options) {
    return detail::remainder_svd(a, factors, known, k, noise, options);
  }));
}

}  // namespace

void bind_singular(py::module_& module) {
  module.def("remainder_svd", remainder_svd<double>);
  module.def("remainder_svd", remainder_svd<Complex>);
  module.def("restarted_capacity", detail::restarted_capacity);
  for_each_matrix_type([&]<class Structured>(const char* /*name*/) {
    module.def("svd", [](const Structured& a, Index k, const py::object& settings) {
      return as_triplets(run(settings, [&](const Options& options) { return svd(a, k, options); }));
    });
    module.def("takagi", [](const Structured& a, Index k, const py::object& settings) {
      auto result = run(settings, [&](const Options& options) { return takagi(a, k, options); });
      return py::make_tuple(std::move(result.S), std::move(result.U), as_tuple(result.info));
    });
  });
}

}  // namespace isodiag::bindings
