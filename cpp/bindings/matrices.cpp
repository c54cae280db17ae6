// The matrix types and their products.
#include "matrices.hpp"

#include <utility>
#include <vector>

#include "unlocked.hpp"

namespace isodiag::bindings {
namespace {

template <class Scalar, class Structured>
HeldMatrix hold(Structured a) {
  auto owner = std::make_shared<const Structured>(std::move(a));
  return {.owner = owner, .any = detail::AnyMatrix<Scalar>(*owner)};
}

// Returns make(zero), for a zero of the array's type.
template <class Make>
HeldMatrix by_dtype(const py::array& x, const Make& make) {
  return x.dtype().kind() == 'c' ? make(Complex()) : make(0.0);
}

// The product has as many dimensions as x.
template <class Scalar>
py::object multiply(const detail::AnyMatrix<Scalar>& a, const Columns<Scalar>& x, bool transpose,
                    bool conjugate, int workers) {
  const auto in = view_of(x);
  std::vector<py::ssize_t> shape(x.shape(), x.shape() + x.ndim());
  shape[0] = transpose ? a.cols() : a.rows();
  Columns<Scalar> y(shape);
  Eigen::Map<Matrix<Scalar>> out(y.mutable_data(), shape[0], in.cols());
  {
    const Unlocked unlocked;
    detail::Context context({.workers = workers, .poll = [&] { unlocked.check_signals(); }});
    detail::multiply_columns<detail::AnyMatrix<Scalar>, Scalar>(
        a, {.transpose = transpose, .conjugate_input = conjugate, .conjugate_output = conjugate},
        in, out, context);
  }
  return y;
}

// With its first column and its numerator. A moving average has a variance.
py::tuple rational(const py::object& top, const py::object& bottom, Index n,
                   const py::object& variance) {
  const Vector<double> c = to_vector<double>(top);
  const Vector<double> a = to_vector<double>(bottom);
  const RationalToeplitz t = variance.is_none()
                                 ? RationalToeplitz(c, a, n)
                                 : RationalToeplitz::from_arma(a, c, n, variance.cast<double>());
  return py::make_tuple(hold<double>(t), to_numpy(t.first_column()), to_numpy(t.numerator()));
}

}  // namespace

void bind_matrices(py::module_& module) {
  py::class_<HeldMatrix>(module, "Matrix", py::module_local())
      .def("multiply",
           [](const HeldMatrix& a, const py::object& x, bool transpose, bool conjugate,
              int workers) {
             return std::visit(
                 [&]<class Scalar>(const detail::AnyMatrix<Scalar>& any) {
                   return multiply<Scalar>(any, Columns<Scalar>(x), transpose, conjugate, workers);
                 },
                 a.any);
           })
      .def("symmetries", [](const HeldMatrix& a) {
        return std::visit(
            [](const auto& any) {
              return py::tuple(py::make_tuple(any.is_symmetric(), any.is_hermitian()));
            },
            a.any);
      });
  module.def("multilevel", [](const py::array& data, const py::object& shape,
                              const py::object& window, Index reversed_axes) {
    return by_dtype(data, [&]<class Scalar>(Scalar /*zero*/) {
      return hold<Scalar>(detail::Multilevel<Scalar>(to_vector<Scalar>(data), to_extents(shape),
                                                     to_extents(window), reversed_axes));
    });
  });
  module.def("series_matrix", [](const py::array& series, Index rows, bool is_toeplitz) {
    return by_dtype(series, [&]<class Scalar>(Scalar /*zero*/) {
      auto a = Hankel<Scalar>::from_series(to_vector<Scalar>(series), rows);
      return is_toeplitz ? hold<Scalar>(Toeplitz<Scalar>(a)) : hold<Scalar>(a);
    });
  });
  module.def("tridiagonal", [](const py::array& diagonal, const py::array& offdiagonal) {
    return by_dtype(diagonal, [&]<class Scalar>(Scalar /*zero*/) {
      return hold<Scalar>(
          Tridiagonal<Scalar>(to_vector<Scalar>(diagonal), to_vector<Scalar>(offdiagonal)));
    });
  });
  module.def("rational", rational);
}

}  // namespace isodiag::bindings
