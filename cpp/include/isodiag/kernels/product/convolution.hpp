// The anti-diagonal sums of a matrix of low rank, over one level or several: those of one term are
// the convolution of its two vectors. O(N log N) operations a term, with an error relative to the
// largest sum.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/fft/fft_plan.hpp"
#include "isodiag/kernels/product/channels.hpp"
#include "isodiag/kernels/product/direct_product.hpp"
#include "isodiag/kernels/product/levels.hpp"

namespace isodiag::detail {

template <class Scalar>
void add_sums_directly(const ConstMatrixRef<Scalar>& left, const Vector<double>& weights,
                       const ConstMatrixRef<Scalar>& right, const Levels& levels,
                       Vector<Scalar>& sums, Context& context) {
  const Runs layout(levels);
  const ConstMatrixRef<Scalar>& in_runs = layout.side == 0 ? left : right;
  const ConstMatrixRef<Scalar>& singly = layout.side == 0 ? right : left;
  for (const auto [index, offset, size] : layout.runs) {
    for (Index s = 0; s < singly.rows(); ++s) {
      for (Index term = 0; term < weights.size(); ++term) {
        if (weights[term] == 0) continue;
        sums.segment(offset + layout.singles[s], size) +=
            (weights[term] * singly(s, term)) * in_runs.col(term).segment(index, size);
      }
      if (s % 64 == 0) context.poll();
    }
  }
}

// Those of left diag(weights) right^T, in C order. A term of weight zero costs nothing.
template <class Scalar>
Vector<Scalar> antidiagonal_sums(const ConstMatrixRef<Scalar>& left, const Vector<double>& weights,
                                 const ConstMatrixRef<Scalar>& right, const Levels& levels,
                                 Context& context) {
  Vector<Scalar> sums = Vector<Scalar>::Zero(levels.size());
  std::vector<Index> terms;
  for (Index term = 0; term < weights.size(); ++term)
    if (weights[term] != 0) terms.push_back(term);
  if (terms.empty()) return sums;
  if (!levels.suits_transforms()) {
    add_sums_directly<Scalar>(left, weights, right, levels, sums, context);
    return sums;
  }
  const FftPlan<Scalar> plan(levels.length(), context, levels.line());
  const Packing of_left(levels, levels.extents(0), plan);
  const Packing of_right(levels, levels.extents(1), plan);
  Channels<Scalar> first(plan, levels.channels(0));
  Channels<Scalar> second(plan, levels.channels(1));
  Channels<Scalar> total(plan, first.count() * second.count());
  for (const Index term : terms) {
    // With conjugate inputs, the product is the conjugate of the sums' own spectrum.
    first.load(of_left, left.col(term).data(), true, context);
    second.load(of_right, right.col(term).data(), true, context);
    plan.for_row_groups(context, total.count(), [&](Index offset) {
      for (Index pair = 0; pair < total.count(); ++pair) {
        auto& u = first[pair / second.count()];
        auto& v = second[pair % second.count()];
        if (pair % second.count() == 0) plan.transform_rows(u, offset);
        if (pair < second.count()) plan.transform_rows(v, offset);
        LanePoint* sum = total[pair].data();
        for (Index c = offset; c < offset + plan.cols(); ++c) {
          const LanePoint product = weights[term] * (u[c] * v[c]);
          const LanePoint part{product.real, -product.imag};
          sum[c] = term == terms.front() ? part : sum[c] + part;
        }
        if (term == terms.back()) plan.restore_rows(total[pair], offset);
      }
    });
    context.poll();
  }
  total.store(Packing(levels, levels.shape()), sums.data(), false,
              1 / static_cast<double>(plan.points()), context);
  return sums;
}

ISODIAG_SHARED_PAIR(kernels, antidiagonal_sums);

}  // namespace isodiag::detail
