// The forms in which the Lanczos recurrences want a matrix, and the way back for its triplets.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/lanczos/bidiagonalization.hpp"
#include "isodiag/matrices/any_matrix.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/planning/results.hpp"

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

template <class Scalar>
Matrix<Complex> as_complex(Matrix<Scalar> matrix) {
  if constexpr (is_complex<Scalar>) {
    return matrix;
  } else {
    return matrix.template cast<Complex>();
  }
}

}  // namespace isodiag::detail
