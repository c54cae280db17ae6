// What Python's LAPACK route checks before and after a driver.
#include <algorithm>
#include <cmath>
#include <limits>

#include "isodiag/kernels/dense/spectrum_checks.hpp"
#include "matrices.hpp"

namespace isodiag::bindings {
namespace {

// The matrix may be a view with any strides.
template <class Scalar>
double misfit(const py::array& m, const Vector<double>& values, bool are_eigenvalues) {
  const py::array_t<Scalar> typed(m);
  detail::require(typed.ndim() == 2 && values.size() > 0 &&
                      values.size() == std::min(typed.shape(0), typed.shape(1)),
                  "the values must be all those of the matrix");
  return detail::misfit_of(typed.template unchecked<2>(), typed.shape(0), typed.shape(1), values,
                           are_eigenvalues);
}

}  // namespace

void bind_checks(py::module_& module) {
  // The least modulus that is not zero, and the largest.
  module.def("magnitudes", [](const py::object& x) {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (const double entry : to_vector<double>(x)) {
      if (entry != 0) least = std::min(least, std::abs(entry));
      most = std::max(most, std::abs(entry));
    }
    return py::make_tuple(least, most);
  });
  module.def(
      "misfit",
      [](const py::array& m, const py::object& values, bool are_eigenvalues) {
        const auto check = m.dtype().kind() == 'c' ? misfit<Complex> : misfit<double>;
        return check(m, to_vector<double>(values), are_eigenvalues);
      },
      py::arg("m"), py::arg("values"), py::arg("are_eigenvalues"));
  module.def("has_distant_clusters", [](const py::object& values) {
    return detail::has_distant_clusters(to_vector<double>(values));
  });
  module.def("may_be_merged", [](const py::object& values, Index n) {
    return detail::may_be_merged(to_vector<double>(values), n);
  });
}

}  // namespace isodiag::bindings
