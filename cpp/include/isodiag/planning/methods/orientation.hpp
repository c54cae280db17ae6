// The forms in which the Lanczos recurrences want a matrix, and the way back for its triplets.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/lanczos/complete/bidiagonalization.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// solve(op) gives the SingularTriplets of an operator that is not wide.
template <class Scalar, class Solve>
SVDResult<Scalar> on_tall_form(Operator<Scalar> op, const Solve& solve) {
  const bool is_wide = op.rows() < op.cols();
  if (is_wide) op = std::move(op).adjoint_operator();
  SingularTriplets<Scalar> triplets = solve(op);
  if (is_wide) triplets.left.swap(triplets.right);
  return {.U = std::move(triplets.left),
          .S = std::move(triplets.values),
          .Vh = triplets.right.adjoint(),
          .info = {}};
}

// A Toeplitz matrix goes through its reversed columns, which are symmetric if it is square.
template <class Scalar, class Solve>
SVDResult<Scalar> on_hankel_form(const AnyMatrix<Scalar>& a, const Solve& solve) {
  const Toeplitz<Scalar>* t = a.template as<Toeplitz>();
  SVDResult<Scalar> result = solve(t == nullptr ? a : AnyMatrix(t->reversed_columns()));
  if (t != nullptr) {
    for (Index i = 0; i < result.Vh.rows(); ++i) {
      std::reverse(&result.Vh(i, 0), &result.Vh(i, 0) + result.Vh.cols());
    }
  }
  return result;
}

// From vectors x with A conj(x) = value x, where a value may be negative.
template <class Scalar>
TakagiResult takagi_of(const Vector<double>& values, Matrix<Scalar> vectors) {
  TakagiResult result{.S = values.cwiseAbs(), .U = {}, .info = {}};
  if constexpr (is_complex<Scalar>) {
    result.U = std::move(vectors);
  } else {
    result.U = vectors.template cast<Complex>();
  }
  for (Index i = 0; i < result.U.cols(); ++i) {
    if (values[i] < 0) result.U.col(i) *= Complex(0, 1);
  }
  return result;
}

}  // namespace isodiag::detail
