// The matrix types and their products.
#pragma once

#include <utility>
#include <vector>

#include "calls.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/matrices/tridiagonal.hpp"

namespace isodiag::bindings {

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

// x is a vector or a block, in Fortran order; the product has as many dimensions.
template <class Structured, class Scalar = typename Structured::Scalar>
py::array_t<Scalar, py::array::f_style> multiply(const Structured& a,
                                                 const py::array_t<Scalar, py::array::f_style>& x,
                                                 bool transpose, bool conjugate) {
  detail::require(x.ndim() == 1 || x.ndim() == 2, "x must be a vector or a matrix");
  std::vector<py::ssize_t> shape(x.shape(), x.shape() + x.ndim());
  shape[0] = transpose ? a.cols() : a.rows();
  py::array_t<Scalar, py::array::f_style> y(shape);
  const Index count = x.ndim() == 1 ? 1 : shape[1];
  const Eigen::Map<const Matrix<Scalar>> in(x.data(), x.shape(0), count);
  Eigen::Map<Matrix<Scalar>> out(y.mutable_data(), shape[0], count);
  {
    const py::gil_scoped_release unlocked;
    detail::Context context({.poll = check_signals});
    detail::multiply_columns<Structured, Scalar>(
        a, {.transpose = transpose, .conjugate_input = conjugate, .conjugate_output = conjugate},
        in, out, context);
  }
  return y;
}

template <class Scalar>
void bind_constructors(py::module_& module) {
  const auto unlocked = py::call_guard<py::gil_scoped_release>();
  module.def(
      "hankel",
      [](Vector<Scalar> series, Index rows, int workers) {
        return Hankel<Scalar>::from_series(std::move(series), rows, workers);
      },
      py::arg("series").noconvert(), py::arg("rows"), py::arg("workers"), unlocked);
  module.def("reverse_columns", [](const Hankel<Scalar>& a) { return Toeplitz<Scalar>(a); });
  module.def(
      "tridiagonal",
      [](Vector<Scalar> diagonal, Vector<Scalar> offdiagonal) {
        return Tridiagonal<Scalar>(std::move(diagonal), std::move(offdiagonal));
      },
      py::arg("diagonal").noconvert(), py::arg("offdiagonal").noconvert());
}

inline void bind_matrices(py::module_& module) {
  for_each_matrix_type([&]<class Structured>(const char* name) {
    py::class_<Structured>(module, name, py::module_local()).def("multiply", multiply<Structured>);
  });
  bind_constructors<double>(module);
  bind_constructors<Complex>(module);
}

}  // namespace isodiag::bindings
