// All singular values of an m x n matrix with m >= n, by n Golub-Kahan steps and bidiagonal QR.
//
// For the values of a thin matrix only the short vectors are stored, in O(m + n^2) memory. Keeping
// those orthogonal is enough for backward stability (Barlow, Bosner and Drmac's one-sided
// bidiagonalisation).
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/lanczos/complete/bidiagonalization.hpp"
#include "isodiag/algorithms/lanczos/complete/rank_forecast.hpp"
#include "isodiag/algorithms/lanczos/probe.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// The first k triplets.
template <class Scalar>
SingularTriplets<Scalar> complete_svd(Operator<Scalar>& op, Index k, RankForecast forecast,
                                      Context& context) {
  const Index n = op.cols();
  const bool vectors = context.options().vectors;
  const bool one_sided = !vectors && op.rows() >= 2 * n;
  Bidiagonalization<Scalar> process(
      op, forecast.limit(), one_sided ? Orthogonality::none : Orthogonality::partial,
      one_sided ? Orthogonality::full : Orthogonality::partial, context);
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
    forecast.add(abs2(process.alpha[j]) + abs2(process.beta[j]),
                 watch.level() * process.norm_estimate);
  }

  const Index rank = process.steps();
  const Index order = vectors ? rank : 0;
  Matrix<double> x = Matrix<double>::Identity(order, order);
  Matrix<double> y = x;
  context.begin_stage(vectors ? 0.6 : 1);
  SingularTriplets<Scalar> result{.values = Vector<double>::Zero(n), .left = {}, .right = {}};
  result.values.head(rank) =
      bidiagonal_qr(process.alpha.head(rank), process.beta.head(rank - 1), x, y, context);
  result.values.conservativeResize(k);
  if (vectors) {
    process.left.recombine(x.leftCols(std::min(k, rank)));
    process.right.recombine(y.leftCols(std::min(k, rank)));
    result.left = std::move(process.left).release(k);
    result.right = std::move(process.right).release(k);
  }
  return result;
}

}  // namespace isodiag::detail
