// The small problem of the restarted iteration: coordinates x and y in the basis with
//
//   T twisted(y) = value x,   T twisted(x) = value y.
//
// Where the two differ, x is on the left side of A and y on the right. A is near the sum of
// value (Z x) (Z y)^T, or with the linear recurrence of value (Z x) (Z x)^H.
#pragma once

#include <cmath>
#include <functional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"
#include "isodiag/kernels/tridiagonal/bordered_svd.hpp"
#include "isodiag/kernels/tridiagonal/factorization.hpp"
#include "isodiag/kernels/tridiagonal/symmetric_qr.hpp"

namespace isodiag::detail {

template <class Scalar>
struct RitzPairs {
  Vector<double> values;  // Those of a real symmetric matrix have signs.
  Vector<double> ranks;   // What they descend by: themselves, or their moduli.
  // All their rows, or only the last. `right` is empty where it equals `left`.
  Matrix<Scalar> left;
  Matrix<Scalar> right;

  [[nodiscard]] const Matrix<Scalar>& other() const { return right.size() > 0 ? right : left; }

  // The residuals of the first pairs, if the last coupling is one.
  [[nodiscard]] Vector<double> ends(Index count) const {
    Vector<double> sizes(count);
    for (Index i = 0; i < count; ++i) {
      sizes[i] = std::sqrt(abs2(left(left.rows() - 1, i)) +
                           (right.size() > 0 ? abs2(right(right.rows() - 1, i)) : 0));
    }
    return sizes;
  }
};

// The last rows of the identity.
template <class Scalar>
Matrix<Scalar> unit_rows(Index rows, Index order) {
  Matrix<Scalar> x = Matrix<Scalar>::Zero(rows, order);
  for (Index i = 1; i <= rows; ++i) x(rows - i, order - i) = 1;
  return x;
}

template <class Scalar>
RitzPairs<Scalar> golub_kahan_pairs(const Vector<double>& beta, Index rows, Context& context) {
  const Index order = (beta.size() + 1) / 2;
  Vector<double> diagonal(order);
  Vector<double> upper(order - 1);
  for (Index j = 0; j < beta.size(); ++j) (j % 2 == 0 ? diagonal : upper)[j / 2] = beta[j];
  Matrix<double> x = unit_rows<double>(rows == 1 ? 1 : order, order);
  Matrix<double> y = unit_rows<double>(rows == 1 ? 0 : order, order);
  RitzPairs<Scalar> pairs;
  pairs.values = bidiagonal_qr(diagonal, upper, x, y, context);
  pairs.left = pairs.right = Matrix<Scalar>::Zero(rows, order);
  for (Index c = 0; c < order; ++c) {
    for (Index i = 0; i < x.rows(); ++i) pairs.left(rows == 1 ? 0 : 2 * i + 1, c) = x(i, c);
    for (Index i = 0; i < y.rows(); ++i) pairs.right(2 * i, c) = y(i, c);
  }
  return pairs;
}

// The last pair is the null vector, with no left side.
template <class Scalar>
RitzPairs<Scalar> bordered_pairs(const Vector<Scalar>& alpha, const Vector<double>& beta,
                                 Index rows, Context& context) {
  const Index m = alpha.size();
  RitzPairs<Scalar> pairs{.values = Vector<double>::Zero(m),
                          .ranks = {},
                          .left = Matrix<Scalar>::Zero(rows, m),
                          .right = unit_rows<Scalar>(rows, m)};
  pairs.left.leftCols(m - 1) = pairs.right.rightCols(m - 1);
  pairs.values.head(m - 1) =
      bordered_svd<Scalar>(alpha, beta, pairs.left.leftCols(m - 1), pairs.right, context);
  return pairs;
}

template <class Scalar>
RitzPairs<Scalar> symmetric_pairs(const Vector<Scalar>& alpha, const Vector<double>& beta,
                                  Index rows, bool is_linear, Context& context) {
  RitzPairs<Scalar> pairs;
  if (!is_complex<Scalar> || is_linear) {
    Matrix<double> x = unit_rows<double>(rows, alpha.size());
    pairs.values = symmetric_qr(alpha.real(), beta, x, context);
    pairs.left = x.cast<Scalar>();
  } else if constexpr (is_complex<Scalar>) {
    SymmetricFactors<Complex> factors =
        factor_tridiagonal<Complex>({alpha, beta, unit_rows<Complex>(rows, alpha.size())}, context);
    pairs.values = std::move(factors.values);
    pairs.left = std::move(factors.vectors);
  }
  reorder_columns<Scalar>(
      pairs.left, is_linear ? sort_by(pairs.values, std::negate()) : sort_by_modulus(pairs.values));
  return pairs;
}

template <class Scalar>
RitzPairs<Scalar> ritz_pairs(const Krylov<Scalar>& krylov, bool whole, Context& context) {
  const Index m = krylov.steps();
  const Index rows = whole ? m : 1;
  const Vector<Scalar> alpha = krylov.coefficients().alpha.head(m);
  const Vector<double> beta = krylov.coefficients().beta.head(m - 1);
  const Recurrence recurrence = krylov.recurrence();
  RitzPairs<Scalar> pairs =
      recurrence.symmetry == Symmetry::none ? golub_kahan_pairs<Scalar>(beta, rows, context)
      : recurrence.symmetry == Symmetry::bordered
          ? bordered_pairs(alpha, beta, rows, context)
          : symmetric_pairs(alpha, beta, rows, recurrence.is_linear(), context);
  pairs.ranks = pairs.values;
  if (!recurrence.is_linear()) pairs.ranks = pairs.values.cwiseAbs();
  return pairs;
}

}  // namespace isodiag::detail
