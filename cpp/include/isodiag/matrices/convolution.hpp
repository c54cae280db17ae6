// The anti-diagonal sums of a matrix of low rank: those of one term are the convolution of its two
// vectors. O(N log N) operations a term, with an error relative to the largest sum.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/matrices/fft_plan.hpp"

namespace isodiag::detail {

// Those of left diag(weights) right^T.
template <class Scalar>
Vector<Scalar> antidiagonal_sums(const ConstMatrixRef<Scalar>& left, const Vector<double>& weights,
                                 const ConstMatrixRef<Scalar>& right, Context& context) {
  Vector<Scalar> sums = Vector<Scalar>::Zero(left.rows() + right.rows() - 1);
  if (weights.size() == 0) return sums;
  const FftPlan<Scalar> plan(sums.size(), context);
  auto first = plan.make_grid();
  auto second = plan.make_grid();
  auto total = plan.make_grid();
  for (Index term = 0; term < weights.size(); ++term) {
    // With conjugate inputs, the product is the conjugate of the sums' own spectrum.
    plan.transform_columns(left.col(term).data(), left.rows(), true, first, context);
    plan.transform_columns(right.col(term).data(), right.rows(), true, second, context);
    plan.for_row_groups(context, [&](Index offset) {
      plan.transform_rows(first, offset);
      plan.transform_rows(second, offset);
      for (Index c = offset; c < offset + plan.cols(); ++c) {
        const LanePoint product = weights[term] * (first[c] * second[c]);
        const LanePoint part{product.real, -product.imag};
        total[c] = term == 0 ? part : total[c] + part;
      }
    });
    context.poll();
  }
  plan.for_row_groups(context, [&](Index offset) { plan.restore_rows(total, offset); });
  plan.restore_columns(total, sums.data(), sums.size(), false,
                       1 / static_cast<double>(plan.points()), context);
  return sums;
}

ISODIAG_SHARED_PAIR(dense, antidiagonal_sums);

}  // namespace isodiag::detail
