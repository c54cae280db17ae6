// Continues p x q real series by y_t = C (y_{t-L}, ..., y_{t-1}) + drift, at 106 bits, in
// O(L p^2 q) operations a step.
//
// The recurrence of a trend has nearly repeated roots at one. It magnifies the rounding of every
// step, and of its own coefficients, by a power of the number of steps.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// Each entry is the unevaluated sum of those two.
struct SplitMatrix {
  Matrix<double> high;
  Matrix<double> low;

  [[nodiscard]] Wide at(Index i, Index j) const { return {high(i, j), low(i, j)}; }
  [[nodiscard]] DoubleDouble<Lanes> lanes_at(Index i, Index j) const {
    return {Lanes::load_unaligned(&high(i, j)), Lanes::load_unaligned(&low(i, j))};
  }
};

// The product of column i of `weights` with column j of `samples` from the row `first` on.
inline Wide weighted_sum(const SplitMatrix& weights, Index i, const SplitMatrix& samples,
                         Index first, Index j) {
  const Index size = weights.high.rows();
  DoubleDouble<Lanes> lanes;
  Index t = 0;
  for (; t + lane_count <= size; t += lane_count)
    lanes = lanes + weights.lanes_at(t, i) * samples.lanes_at(first + t, j);
  Wide sum;
  for (Index lane = 0; lane < lane_count; ++lane)
    sum = sum + Wide(lanes.high.get(lane), lanes.low.get(lane));
  for (; t < size; ++t) sum = sum + weights.at(t, i) * samples.at(first + t, j);
  return sum;
}

// `weights` is C^T, L p x p. `start` has the last L samples, L p x q, and `drift` is p x q. Returns
// the next samples in the layout of `start`.
inline Matrix<double> continue_recurrence(const SplitMatrix& weights, const SplitMatrix& start,
                                          const Matrix<double>& drift, Index steps,
                                          Context& context) {
  const Index known = start.high.rows();
  const Index p = drift.rows();
  const Index q = drift.cols();
  SplitMatrix samples{Matrix<double>(known + steps * p, q), Matrix<double>(known + steps * p, q)};
  samples.high.topRows(known) = start.high;
  samples.low.topRows(known) = start.low;
  for (Index first = 0; first < steps * p; first += p) {
    context.poll();
    for (Index j = 0; j < q; ++j) {
      for (Index i = 0; i < p; ++i) {
        const Wide next = weighted_sum(weights, i, samples, first, j) + Wide(drift(i, j));
        samples.high(known + first + i, j) = next.high;
        samples.low(known + first + i, j) = next.low;
      }
    }
  }
  return samples.high.bottomRows(steps * p);
}

}  // namespace isodiag::detail
