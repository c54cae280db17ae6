// The roots of f(x) = 1 + sum_j w_j / (d_j - x), for ascending poles d and positive weights w, in
// O(n): root i lies between poles i and i + 1.
//
// One multipole pass gives the far part of f on every leaf. Its sign at the leaves' ends gives
// each its roots, which then iterate in SIMD lanes on the near poles and that series. The step
// keeps the nearest pole as it is, and replaces all the others by one that matches their sum and
// two derivatives, so it converges cubically. Bisection is the safeguard.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/secular/multipole.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"

namespace isodiag::detail {

// f on one leaf.
class LeafSecular {
 public:
  LeafSecular(const double* poles, const double* weights, const Cell& cell, Span near,
              const double* far, Index terms)
      : poles_(poles), weights_(weights), cell_(&cell), near_(near), terms_(terms) {
    std::copy_n(far, terms, far_[0].begin());
    far_[0][0] += 1;
  }

  // Whether the root before the leaf's first pole lies in it or beyond.
  [[nodiscard]] bool is_negative_at_start() const {
    double sum = 0;
    for (Index k = terms_ - 1; k >= 0; --k) sum += k % 2 == 0 ? far_[0][k] : -far_[0][k];
    Lanes sums(0);
    for (Index j = near_.first; j < near_.end; j += lane_count) {
      const Lanes terms =
          Lanes::load_unaligned(weights_ + j) / (Lanes::load_unaligned(poles_ + j) - cell_->low());
      sums += select(lane_numbers() < static_cast<double>(near_.end - j), terms, Lanes(0));
    }
    return sum + xsimd::reduce_add(sums) <= 0;
  }

  void solve(Span span, Roots& roots) {
    far_[1] = differentiated(far_[0].data(), terms_, 1 / cell_->half);
    far_[2] = differentiated(far_[1].data(), terms_, 0.5 / cell_->half);
    for (Index i = span.first; i < span.end; i += lane_count) {
      std::array<double, lane_count> origins{};
      std::array<double, lane_count> offsets{};
      const Index count = std::min(lane_count, span.end - i);
      solve_lanes(i, count, origins.data(), offsets.data());
      std::copy_n(origins.begin(), count, &roots.origins[i]);
      std::copy_n(offsets.begin(), count, &roots.offsets[i]);
    }
  }

 private:
  using Mask = xsimd::batch_bool<double>;

  // Of some terms w / delta: their sum, that of their moduli, the slope, and half the curvature.
  struct Sums {
    Lanes value{0};
    Lanes size{0};
    Lanes slope{0};
    Lanes bend{0};

    XSIMD_INLINE void add(Lanes weight, Lanes inverse) {
      const Lanes term = weight * inverse;
      const Lanes derivative = term * inverse;
      value += term;
      size += abs(term);
      slope += derivative;
      bend += derivative * inverse;
    }
  };

  // Two poles share a division.
  XSIMD_INLINE void add_poles(Sums& sums, Index first, Index end, Lanes origin,
                              Lanes offset) const {
    for (; first + 1 < end; first += 2) {
      const Lanes a = poles_[first] - origin - offset;
      const Lanes b = poles_[first + 1] - origin - offset;
      const Lanes inverse = 1.0 / (a * b);
      sums.add(Lanes(weights_[first]), b * inverse);
      sums.add(Lanes(weights_[first + 1]), a * inverse);
    }
    if (first < end) sums.add(Lanes(weights_[first]), 1.0 / (poles_[first] - origin - offset));
  }

  // f for roots i, i + 1, ..., each without the two poles at the ends of its interval.
  [[nodiscard]] Sums evaluate(Index i, Lanes origin, Lanes offset) const {
    const Index own_first = std::clamp(i, near_.first, near_.end);
    const Index own_end = std::clamp(i + lane_count + 1, near_.first, near_.end);
    Sums sums;
    add_poles(sums, near_.first, own_first, origin, offset);
    add_poles(sums, own_end, near_.end, origin, offset);
    for (Index j = own_first; j < own_end; ++j) {
      const Mask is_own = abs(lane_numbers() - (static_cast<double>(j - i) - 0.5)) < 1.0;
      sums.add(select(is_own, Lanes(0), Lanes(weights_[j])), 1.0 / (poles_[j] - origin - offset));
    }
    Lanes far(0);
    for_chebyshev((origin - cell_->centre + offset) * (1 / cell_->half), terms_,
                  [&](Index k, Lanes term) {
                    far += term * far_[0][k];
                    sums.slope += term * far_[1][k];
                    sums.bend += term * far_[2][k];
                  });
    // A copy, so that the sums stay in registers.
    return {sums.value + far, sums.size + abs(far), sums.slope, sums.bend};
  }

  // Zero for poles that are in the far field.
  [[nodiscard]] Lanes near_weights(Index i) const {
    const Lanes numbers = lane_numbers() + static_cast<double>(i);
    const Mask is_near =
        numbers >= static_cast<double>(near_.first) && numbers < static_cast<double>(near_.end);
    return select(is_near, Lanes::load_unaligned(weights_ + i), Lanes(0));
  }

  // The root of -weight / x plus the one-pole model of `rest`, on the side of `offset`.
  XSIMD_INLINE static Lanes model_root(const Sums& rest, Lanes weight, Lanes offset) {
    const Lanes slope = max(rest.slope, Lanes(0));
    // No other pole is nearer than the origin.
    const Lanes share = select(
        slope > 0.0, clip(rest.bend * offset / slope, Lanes(epsilon - 1), Lanes(1)), Lanes(0));
    const Lanes pole = share / offset;
    const Lanes a = slope - rest.value * pole;
    const Lanes b = rest.value * (1.0 + share) + weight * pole - slope * offset;
    const Lanes c = weight * (1.0 + share);
    const Lanes root = copysign(sqrt(max(b * b + 4.0 * a * c, Lanes(0))), offset);
    const Mask adds = b * offset > 0.0;
    return select(adds, 2.0 * c, root - b) / select(adds, b + root, 2.0 * a);
  }

  // Of the logarithms where the ends differ much, as they do for a root next to its pole.
  XSIMD_INLINE static Lanes middle(Lanes low, Lanes high) {
    const Lanes inner = min(abs(low), abs(high));
    const Lanes outer = max(abs(low), abs(high));
    const Lanes mean = select(inner > 0.0, sqrt(inner) * sqrt(outer), outer / 1024.0);
    return select(outer > 4.0 * inner, copysign(mean, low + high), (low + high) / 2.0);
  }

  void solve_lanes(Index i, Index count, double* origins, double* offsets) const {
    const Lanes left = Lanes::load_unaligned(poles_ + i);
    const Lanes right = Lanes::load_unaligned(poles_ + i + 1);
    const Lanes gap = right - left;
    const Lanes half = gap / 2.0;
    const Lanes left_weight = near_weights(i);
    const Lanes right_weight = near_weights(i + 1);
    // Rounding may leave a root just outside its leaf.
    const auto edge = [&](Lanes origin, double side) {
      return cell_->centre - origin + side * 1.01 * cell_->half;
    };

    // The sign in the middle, or where the leaf comes nearest to that, tells the nearer pole.
    Mask is_right = edge(left, -1) > half;
    Lanes origin = select(is_right, right, left);
    Lanes offset = select(is_right, max(edge(right, -1), -half), min(edge(left, 1), half));
    Sums rest = evaluate(i, origin, offset);
    const Mask changes = offset == half && rest.value + (right_weight - left_weight) / half < 0.0;
    is_right = is_right || changes;
    origin = select(is_right, right, left);
    offset = select(changes, -half, offset);
    Lanes low = select(is_right, offset, max(edge(left, -1), Lanes(0)));
    Lanes high = select(is_right, min(edge(right, 1), Lanes(0)), offset);
    const Lanes weight = select(is_right, right_weight, left_weight);

    Mask is_open = lane_numbers() < static_cast<double>(count);
    for (int step = 0;; ++step) {
      rest.add(select(is_right, left_weight, right_weight),
               1.0 / (select(is_right, -gap, gap) - offset));
      const Lanes own = weight / offset;
      const Lanes value = rest.value - own;
      low = select(value > 0.0, low, offset);
      high = select(value > 0.0, offset, high);
      const Lanes next = model_root(rest, weight, offset);
      // The cube of so small a step is below rounding error.
      const Mask is_last = abs(next - offset) <= 4e-6 * abs(offset);
      const Mask is_blurred =
          abs(value) <= epsilon * (rest.size + abs(own)) || high - low <= 4 * epsilon * abs(offset);
      const Lanes safe = select(next > low && next < high, next, middle(low, high));
      offset = select(is_open, select(is_last, next, select(is_blurred, offset, safe)), offset);
      is_open = is_open && !is_last && !is_blurred;
      if (!any(is_open)) break;
      if (step == 300) throw ConvergenceError("a secular equation did not converge");
      rest = evaluate(i, origin, offset);
    }
    origin.store_unaligned(origins);
    offset.store_unaligned(offsets);
  }

  const double* poles_;
  const double* weights_;
  const Cell* cell_;
  Span near_;
  Index terms_;
  std::array<Series, 3> far_{};  // The far part, its slope and half its curvature.
};

// Both arrays have their spare places. The first of the poles' is more than twice the sum of the
// weights beyond the last pole, and the tree reaches it.
inline Roots secular_roots(const Vector<double>& poles, const Vector<double>& weights,
                           const MultipoleTree& tree, Index terms, Context& context) {
  const std::array one{ColumnGroup{0, 1, terms}};
  const Buffer<double> fields = tree.far_fields(one, context, [&](Index c, double* sums) {
    const Span span = tree[c].poles;
    return point_moments(tree[c], {poles.data()}, span, {weights.data() + span.first, 0}, one,
                         sums);
  });
  const auto on = [&](Index c) {
    return LeafSecular(poles.data(), weights.data(), tree[c], tree.near(tree[c]),
                       &fields[c * terms], terms);
  };
  std::vector<Span> owned(tree.size());
  tree.for_leaves(context, [&](Index c) {
    const Index first = tree[c].poles.first;
    owned[c].first = first > 0 && on(c).is_negative_at_start() ? first - 1 : first;
  });
  // Where f is flat, rounding may change its sign back and forth.
  Index end = poles.size() - spare_places;
  for (Index i = std::ssize(tree.leaves()) - 1; i >= 0; --i) {
    Span& span = owned[tree.leaves()[i]];
    span = {std::min(span.first, end), end};
    end = span.first;
  }
  Roots roots{poles, Vector<double>::Zero(poles.size())};
  roots.offsets.tail(spare_places).setOnes();
  tree.for_leaves(context, [&](Index c) {
    if (owned[c].size() > 0) on(c).solve(owned[c], roots);
  });
  return roots;
}

}  // namespace isodiag::detail
