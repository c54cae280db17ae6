// All singular values of an m x n matrix with m >= n, by n Golub-Kahan steps and bidiagonal QR.
//
// For the values of a thin matrix only the short vectors are stored, in O(m + n^2) memory. Keeping
// those orthogonal is enough for backward stability (Barlow, Bosner and Drmac's one-sided
// bidiagonalisation).
#pragma once

#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/lanczos/basis.hpp"
#include "isodiag/lanczos/bidiagonalization.hpp"
#include "isodiag/lanczos/probe.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

template <class Scalar>
SingularTriplets<Scalar> complete_svd(Operator<Scalar>& op, Context& context) {
  const Index n = op.cols();
  const bool vectors = context.options().vectors;
  const bool one_sided = !vectors && op.rows() >= 2 * n;
  Bidiagonalization<Scalar> process(op, n, one_sided ? Orthogonality::none : Orthogonality::partial,
                                    one_sided ? Orthogonality::full : Orthogonality::partial,
                                    context);
  context.begin_stage(vectors ? 0.5 : 0.9);
  RankWatch watch(op.rows(), context.options().tol);
  for (Index j = 0; j < n; ++j) {
    process.step();
    context.advance(j + 1, n);
    if (watch.is_exhausted(j, n, process.alpha[j] + process.beta[j], process.norm_estimate,
                           [&](double bound, Index max_products) {
                             return process.probe_rest(bound, process.beta[j], max_products);
                           })) {
      context.info().error_estimate += watch.level() * process.norm_estimate;
      break;
    }
  }

  const Index rank = process.steps();
  const Index order = vectors ? rank : 0;
  Matrix<double> x = Matrix<double>::Identity(order, order);
  Matrix<double> y = x;
  context.begin_stage(vectors ? 0.6 : 1);
  SingularTriplets<Scalar> result{.values = Vector<double>::Zero(n), .left = {}, .right = {}};
  result.values.head(rank) =
      bidiagonal_qr(process.alpha.head(rank), process.beta.head(rank - 1), x, y, context);
  if (vectors) {
    process.left.recombine(x);
    process.right.recombine(y);
    result.left = std::move(process.left).release(n);
    result.right = std::move(process.right).release(n);
  }
  return result;
}

}  // namespace isodiag::detail
