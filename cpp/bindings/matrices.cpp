// The matrix types and their products.
#include <utility>
#include <vector>

#include "calls.hpp"
#include "isodiag/matrices/rational_toeplitz.hpp"

namespace isodiag::bindings {

namespace {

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
    const Unlocked unlocked;
    detail::Context context({.poll = [&] { unlocked.check_signals(); }});
    detail::multiply_columns<Structured, Scalar>(
        a, {.transpose = transpose, .conjugate_input = conjugate, .conjugate_output = conjugate},
        in, out, context);
  }
  return y;
}

template <class Scalar>
void bind_constructors(py::module_& module) {
  const auto unlocked = py::call_guard<Unlocked>();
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

}  // namespace

void bind_matrices(py::module_& module) {
  for_each_matrix_type([&]<class Structured>(const char* name) {
    py::class_<Structured>(module, name, py::module_local()).def("multiply", multiply<Structured>);
  });
  py::class_<RationalToeplitz, Toeplitz<double>>(module, "RationalToeplitz", py::module_local())
      .def(py::init<const Vector<double>&, const Vector<double>&, Index>())
      .def_static("from_arma", &RationalToeplitz::from_arma)
      .def("numerator", &RationalToeplitz::numerator)
      .def("first_column", [](const RationalToeplitz& a) { return a.first_column(); });
  bind_constructors<double>(module);
  bind_constructors<Complex>(module);
}

}  // namespace isodiag::bindings
