// The solvers of Toeplitz systems also serve a Hankel matrix H, as H J is Toeplitz, where J
// reverses a vector. And as J T J = T^T, they need no second routine for the transpose.
#pragma once

#include <utility>

#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/kernels/dense/lu.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

// t_{1-n}, ..., t_{n-1} of that Toeplitz matrix, divided by the scale.
template <class Scalar>
Vector<Scalar> toeplitz_series(const AnyMatrix<Scalar>& a) {
  return divided(a.hankel_form().series(), a.scale());
}

template <class Scalar>
Matrix<Scalar> scaled_dense(const AnyMatrix<Scalar>& a, Context& context) {
  Matrix<Scalar> dense = allocate_matrix<Scalar>(a.rows(), a.cols());
  const double scale = a.scale();
  for (Index j = 0; j < dense.cols(); ++j) {
    for (Index i = 0; i < dense.rows(); ++i) dense(i, j) = a(i, j) / scale;
    context.poll();
  }
  return dense;
}

// Those of `a`, from those of its Toeplitz form, whose inverse takes no transposes. `is_turned`
// means that they are of the transpose of that form.
template <class Scalar>
Factors<Scalar> from_toeplitz_form(const AnyMatrix<Scalar>& a, const Job& job,
                                   Factors<Scalar> factors, Context& context,
                                   bool is_turned = false) {
  const bool is_hankel = job.structure == Structure::hankel;
  factors.make_inverse = [make = std::move(factors.make_inverse), is_hankel, is_turned] {
    return [inverse = make(), is_hankel, is_turned](bool transpose, Vector<Scalar>& x,
                                                    Context& inner) {
      const bool reverses = (transpose && !is_hankel) != is_turned;
      if (reverses) x.reverseInPlace();
      inverse(false, x, inner);
      if (reverses != is_hankel) x.reverseInPlace();
    };
  };
  if (!is_hankel) return factors;
  factors.determinant.flip(a.rows() / 2);
  // A definite Hankel matrix has a condition number above 3.2^(n - 1) / (16 n) (Beckermann, "The
  // Condition Number of Real Vandermonde, Krylov and Positive Definite Hankel Matrices").
  factors.is_positive_definite =
      job.needs_determinant && job.is_hermitian && a.rows() <= 64 &&
      DenseLu<Scalar>(scaled_dense(a, context), Pivoting::none, context).is_complete();
  return factors;
}

}  // namespace isodiag::detail
