// Has A a value above a bound t, apart from its first k Ritz values? One start vector sees a
// repeated value only once, so the basis cannot tell.
//
// By the inertia of a Schur complement, it has one exactly when the part of A outside the basis has
// one after it is given an extra coordinate. That stands for the other Ritz pairs: it couples to
// the next Lanczos vector, and has their resolvent at t and at -t. The recurrence then runs on that
// operator from a random vector, with the stopping rule of probe.hpp. It too reads the basis only
// when rounding errors have grown along it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "isodiag/algorithms/lanczos/probe.hpp"
#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/algorithms/lanczos/restarted/loss_estimate.hpp"
#include "isodiag/algorithms/lanczos/restarted/ritz_pairs.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// The basis must be settled, and the bound above the other Ritz values.
template <class Scalar>
class OutsideProbe {
 public:
  OutsideProbe(Krylov<Scalar>& krylov, const RitzPairs<Scalar>& pairs, Index k, double bound,
               Context& context)
      : krylov_(&krylov),
        context_(&context),
        recurrence_(krylov.recurrence()),
        m_(krylov.steps()),
        bound_(bound),
        loss_(recurrence_, m_, context.random()),
        vectors_(allocate_matrix<Scalar>(std::max(krylov.length(0), krylov.length(1)), 3)) {
    if (krylov.coupling() > 0) stand_in_for(pairs, k);
  }

  Verdict run(Index max_products, double slack) {
    context_->random().template fill<Scalar>(vector(0));
    double size = krylov_->remove_thoroughly(0, m_, vector(0), 1);
    loss_.start(m_);
    // A Ritz value within the slack of the bound may be rounding error, and decides nothing.
    const Index n = krylov_->length(0);
    std::array<Growth, 2> tight{Growth(bound_, n), Growth(bound_, n)};
    std::array<Growth, 2> loose{Growth(bound_ + slack, n), Growth(bound_ + slack, n)};
    bool is_marginal = false;
    const auto at_both_ends = [&](std::array<Growth, 2>& ends, const auto& test) {
      const bool holds_above = test(ends[0], 1);
      return (recurrence_.is_linear() || test(ends[1], -1)) && holds_above;
    };
    for (Index step = 0; step < max_products && size > 0; ++step) {
      scale_vector<Scalar>(vector(step), 1 / size, *context_);
      extra_[step % 3] /= size;
      const double before = step > 0 ? size : 0;
      const double diagonal = advance(step, before);
      const auto admits = [&](Growth& end, double sign) {
        return end.admits(sign * diagonal, before);
      };
      if (!at_both_ends(loose, admits)) return Verdict::something_above;
      is_marginal = is_marginal || !at_both_ends(tight, admits);
      size = cleaned_size(step, diagonal, before);
      const auto suffices = [&](Growth& end, double /*sign*/) { return end.suffices(size); };
      const bool is_loosely_clear = at_both_ends(loose, suffices);
      if (is_marginal ? is_loosely_clear : at_both_ends(tight, suffices)) size = 0;
      context_->poll();
    }
    return size > 0 || is_marginal ? Verdict::undecided : Verdict::nothing_above;
  }

 private:
  [[nodiscard]] Index side(Index step) const { return step % recurrence_.sides(); }
  VectorRef<Scalar> vector(Index step) {
    return vectors_.col(step % 3).head(krylov_->length(side(step)));
  }

  void stand_in_for(const RitzPairs<Scalar>& pairs, Index k) {
    const Index last = pairs.left.rows() - 1;
    const double t = bound_;
    std::array<double, 2> weights{};
    Scalar mixed = 0;
    double squares = 0;
    for (Index i = k; i < pairs.values.size(); ++i) {
      const double value = pairs.values[i];
      const Scalar x = krylov_->coupling() * pairs.left(last, i);
      const Scalar y = krylov_->coupling() * pairs.other()(last, i);
      const double inverse = 1 / ((t - value) * (recurrence_.is_linear() ? 1 : t + value));
      weights[0] += abs2(x) * inverse;
      weights[1] += abs2(y) * inverse;
      mixed += value * x * y * inverse;
      squares += abs2(x);
    }
    // The two differ only with a border, and the larger errs on the safe side.
    const double weight = std::max(weights[0], weights[1]);
    if (weight == 0) return;
    if (recurrence_.is_linear()) {
      diagonal_ = t - squares / weight;
      coupling_ = std::sqrt(squares);
    } else {
      diagonal_ = mixed / weight;
      coupling_ = std::sqrt(weight * std::max(t * t - abs2(diagonal_), 0.0));
    }
  }

  // Makes the next vector, and returns the diagonal coefficient. That is real even for a recurrence
  // that is not linear: over the reals, its operator is symmetric.
  double advance(Index step, double before) {
    const VectorRef<Scalar> x = vector(step);
    VectorRef<Scalar> y = vector(step + 1);
    const Scalar extra = recurrence_.twisted(extra_[step % 3]);
    Scalar& next_extra = extra_[(step + 1) % 3] = diagonal_ * extra;
    krylov_->apply(side(step), x.data(), y.data());
    if (side(step) == 0) {
      next_extra += coupling_ * recurrence_.twisted(dot<Scalar>(krylov_->vector(m_), x, *context_));
    }
    if (side(step + 1) == 0) {
      subtract_multiple<Scalar>(y, Scalar(-coupling_ * extra), krylov_->vector(m_), *context_);
    }
    if (step > 0) {
      subtract_multiple<Scalar>(y, before, vector(step - 1), *context_);
      next_extra -= before * extra_[(step - 1) % 3];
    }
    const double diagonal = recurrence_.sides() == 1 ? take_along(step, step + 1) : 0;
    // Of the basis, only the last vector couples to the outside.
    if (side(step) == 0) take_out<Scalar, 1>(krylov_->vector(m_ - 1), y, *context_);
    return diagonal;
  }

  // Takes from one of the probe's vectors its part along another, and returns that.
  double take_along(Index known, Index next) {
    const double overlap = std::real(dot<Scalar>(vector(known), vector(next), *context_) +
                                     conj(extra_[known % 3]) * extra_[next % 3]);
    subtract_multiple<Scalar>(vector(next), overlap, vector(known), *context_);
    extra_[next % 3] -= overlap * extra_[known % 3];
    return overlap;
  }

  double length(Index step) {
    return std::hypot(norm<Scalar>(vector(step), *context_), std::abs(extra_[step % 3]));
  }

  double cleaned_size(Index step, double diagonal, double before) {
    const VectorRef<Scalar> y = vector(step + 1);
    krylov_->leave_locked(y);
    double size = length(step + 1);
    // After a cancellation, rounding errors along the last two vectors would build up.
    if (4 * size < std::abs(diagonal) + before) {
      if (step > 0) take_along(step - 1, step + 1);
      if (recurrence_.sides() == 1) take_along(step, step + 1);
      size = length(step + 1);
    }
    if (size == 0) return 0;
    loss_.advance(krylov_->coefficients(), m_ - 1,
                  {.alpha = diagonal,
                   .before = before,
                   .after = size,
                   .noise = krylov_->noise(),
                   .side = side(step + 1)});
    const Index count = loss_.to_clean(krylov_->bearable());
    if (count == 0) return size;
    const bool needs_both = krylov_->bearable() > 0 && loss_.is_previous_affected(count);
    double removed = 0;
    if (needs_both && recurrence_.sides() == 1) {
      // The three columns are a ring, in which any two are evenly spaced.
      const Index first = std::min(step % 3, (step + 1) % 3);
      const Index distance = std::max(step % 3, (step + 1) % 3) - first;
      Eigen::Map<Matrix<Scalar>, 0, Eigen::OuterStride<>> both(
          &vectors_(0, first), y.size(), 2, Eigen::OuterStride<>(distance * vectors_.rows()));
      removed = krylov_->remove(0, count, both).col(first == step % 3 ? 1 : 0).norm();
    } else {
      if (needs_both) krylov_->remove(side(step), count, vector(step));
      removed = krylov_->remove(side(step + 1), count, y).norm();
    }
    if (needs_both) loss_.reset_previous(count);
    if (removed > 1e-4 * size) {
      loss_.reset_latest(m_, epsilon);
      krylov_->remove_thoroughly(side(step + 1), m_, y, size);
      return length(step + 1);
    }
    loss_.reset_latest(count, epsilon + removed / size * krylov_->bearable());
    return std::sqrt((size - removed) * (size + removed));
  }

  Krylov<Scalar>* krylov_;
  Context* context_;
  Recurrence recurrence_;
  Index m_;
  double bound_;
  LossEstimate<Scalar> loss_;
  Matrix<Scalar> vectors_;
  std::array<Scalar, 3> extra_{};
  // The entries of the extra coordinate.
  Scalar diagonal_ = 0;
  double coupling_ = 0;
};

}  // namespace isodiag::detail
