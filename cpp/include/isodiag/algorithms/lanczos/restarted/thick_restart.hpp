// The k largest values of an operator and their vectors, in O(k n) memory, by a Lanczos recurrence
// that restarts when its basis is full.
//
// It stops when the residuals of the k Ritz values are together below the tolerance and a probe
// finds no other value above the k-th. Unless the probe rules that out, the k are locked and the
// search goes on from a fresh vector.
//
// The residuals show only that each Ritz value is near some value. That it is near the one of its
// own rank follows from the probe, so the margin of the probe is part of the error. If the probe
// shows a gap below the k-th value instead, the error is the square of the residual over that gap,
// and values alone can stop much sooner.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/capacity.hpp"
#include "isodiag/algorithms/lanczos/restarted/condense.hpp"
#include "isodiag/algorithms/lanczos/restarted/correction.hpp"
#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/algorithms/lanczos/restarted/outside_probe.hpp"
#include "isodiag/algorithms/lanczos/restarted/pace.hpp"
#include "isodiag/algorithms/lanczos/restarted/ritz_pairs.hpp"
#include "isodiag/algorithms/lanczos/restarted/rules.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

template <class Scalar>
class ThickRestart {
 public:
  // `unit` takes values back to those of the caller's matrix. One that may end early does so when
  // some values have converged that are in the way of the others.
  ThickRestart(Krylov<Scalar>& krylov, Index k, double unit, bool may_end_early, Context& context)
      : krylov_(&krylov),
        context_(&context),
        k_(k),
        n_(std::max({krylov.length(0), krylov.length(1), krylov.recurrence().long_side})),
        rules_(krylov.recurrence(), n_, context.options().tol),
        unit_(unit),
        may_end_early_(may_end_early),
        needs_vectors_(context.options().vectors),
        uses_gap_(!needs_vectors_) {}

  // False if it ends early, or the rules of a special recurrence stop it.
  bool solve() {
    if (!start()) return false;
    Outcome outcome = Outcome::goes_on;
    while (outcome == Outcome::goes_on) {
      if (!converge(k_)) return false;
      outcome = certify();
      if (outcome == Outcome::in_doubt) outcome = restart_afresh();
    }
    if (outcome == Outcome::stopped) return false;
    context_->info().restarts += restarts_;
    return true;
  }

  // The first pairs, with all their coordinates.
  RitzPairs<Scalar> leading(Index count) {
    krylov_->settle();
    Context quiet = context_->quiet();
    if (ritz_.left.rows() < krylov_->steps()) update_ritz(true);
    return corrected(ritz_, count, *krylov_, norm_, quiet);
  }

  // Those with which it has ended early, if it has.
  [[nodiscard]] const RecurrenceRules::Converged& early() const { return early_; }
  // What residuals are relative to.
  [[nodiscard]] double residual_scale(Index count) const {
    return std::max(norm_, rules_.yardstick(ritz_.values[count - 1], norm_));
  }
  [[nodiscard]] Vector<double> values() const { return ritz_.values.head(k_); }
  // Those of the caller's matrix, for an error's report.
  [[nodiscard]] Vector<double> partial() const {
    return rules_.original(ritz_.ranks.head(k_)) * unit_;
  }
  [[nodiscard]] double norm() const { return norm_; }
  [[nodiscard]] double error() const {
    // Where a fresh search stands in for the probe, it too has a residual. Rounding needs the rest.
    const bool is_vague = verdict_ != Verdict::nothing_above && tol() > 2 * allowed_error(n_);
    const double half_margin = gap_ > 0 ? -gap_ / 2 : (is_vague ? 1 : 0.5) * value_tolerance();
    const double residual = std::hypot(dropped_, residuals(k_).norm());
    // The largest eigenvalue of [0, residual; residual, margin].
    const double root = std::hypot(half_margin, residual);
    const double own = gap_ > 0 ? abs2(residual) / (root - half_margin) : half_margin + root;
    return rules_.original_error(own, last(), norm_);
  }
  [[nodiscard]] Index restarts() const { return restarts_; }
  // That of the vectors' residuals.
  [[nodiscard]] double allowance() const { return std::hypot(dropped_, target()); }

 private:
  enum class Outcome : std::uint8_t { certain, goes_on, in_doubt, stopped };

  // Whether the k converged values are the largest, by a probe of the space outside the basis.
  Outcome certify() {
    verdict_ = probe();
    if (verdict_ == Verdict::nothing_above) return Outcome::certain;
    if (std::exchange(uses_gap_, false) && gap_ > 0) return Outcome::goes_on;
    locked_ = ritz_.ranks.head(k_);
    const bool has_more = verdict_ == Verdict::something_above && gains_by_going_on();
    return has_more ? Outcome::goes_on : Outcome::in_doubt;
  }

  // Locks the k values, and searches from a fresh vector. It is enough that the best value of that
  // space converges without entering the first k.
  Outcome restart_afresh() {
    if (!rules_.can_restart()) return Outcome::stopped;
    needs_vectors_ = true;
    if (!converge(k_)) return Outcome::stopped;
    if (has_gained()) return Outcome::goes_on;
    restart(k_, true);
    // What the probe has seen may show late, or be its own rounding error.
    converge(k_ + 1, verdict_ == Verdict::something_above ? 3 * context_->info().products + 60 : 0);
    return has_gained() ? Outcome::goes_on : Outcome::certain;
  }

  [[nodiscard]] double tol() const { return context_->options().tol; }
  [[nodiscard]] double last() const { return ritz_.values[k_ - 1]; }
  [[nodiscard]] double yardstick() const { return rules_.yardstick(last(), norm_); }
  [[nodiscard]] double value_tolerance() const {
    return allowed_error(n_, tol()) / 4 * yardstick();
  }
  [[nodiscard]] double target() const {
    const double whole = residual_tolerance(n_, tol()) * yardstick();
    const double left = std::sqrt(std::max(abs2(whole) - abs2(dropped_), abs2(whole / 4)));
    return std::max(left, std::sqrt(value_tolerance() * gap_));
  }
  [[nodiscard]] Vector<double> residuals(Index count) const {
    return krylov_->coupling() * ritz_.ends(count);
  }

  // Whether a value has appeared above the last of the locked ones.
  [[nodiscard]] bool has_gained() const {
    const double level = locked_[k_ - 1] + value_tolerance() / 2;
    return (ritz_.ranks.array() > level).count() > (locked_.array() > level).count();
  }

  // The steps before there are k values. Small coefficients show early that those which remain are
  // too small.
  bool start() {
    const auto& [alpha, beta] = krylov_->coefficients();
    Index next_look = 12 * krylov_->sides();
    for (Index j = 0; j < k_ * krylov_->sides() && (may_end_early_ || rules_.has_range()); ++j) {
      krylov_->step();
      context_->poll();
      norm_ = std::max(norm_, std::abs(alpha[j]));
      const bool is_stuck =
          j > 0 && rules_.is_out_of_range(std::abs(alpha[j]) + 4 * (beta[j - 1] + beta[j]), norm_);
      if (!is_stuck && (j + 1 < next_look || j + 1 >= k_ * krylov_->sides())) continue;
      next_look = round_up(next_look * 4 / 3, 2);
      update_ritz(false);
      if (ends_early(is_stuck) || is_stuck) return false;
    }
    return true;
  }

  // A recurrence that is stuck hands on whatever has converged.
  bool ends_early(bool is_stuck) {
    if (!may_end_early_ || restarts_ > 0) return false;
    const Vector<double> sizes = residuals(ritz_.values.size());
    const auto converged = rules_.converged_among(ritz_.ranks, sizes, norm_);
    if (converged.count == 0 || converged.count >= k_) return false;
    const bool is_nearly_done = sizes.size() > k_ && sizes[k_ - 1] < 1e-3 * ritz_.ranks[k_ - 1];
    if (!is_stuck && (is_nearly_done || !rules_.are_dominant(ritz_.ranks, converged.count)))
      return false;
    early_ = converged;
    return true;
  }

  void advance_to(Index steps) {
    while (krylov_->steps() < std::min(round_up(steps, krylov_->sides()), krylov_->capacity())) {
      krylov_->step();
      context_->poll();
    }
    update_ritz(krylov_->steps() == krylov_->capacity() && rules_.can_restart());
  }

  // Iterates until `count` values have converged, and a new one has appeared or the products have
  // reached `least_products`.
  bool converge(Index count, Index least_products = 0) {
    Schedule schedule;
    const Index least = rules_.steps_for(count);
    if (krylov_->steps() < least || ritz_.values.size() < count) {
      advance_to(least + static_cast<Index>(
                             std::sqrt(rules_.check_work(least) * static_cast<double>(least))));
    }
    for (;;) {
      gap_ = 0;
      if (uses_gap_ && ritz_.values.size() > k_) {
        gap_ = std::max(0.0, (ritz_.ranks[k_ - 1] - ritz_.ranks[k_] - residuals(k_ + 1)[k_]) / 2);
        if (gap_ < 100 * value_tolerance()) gap_ = 0;
      }
      const Vector<double> sizes = residuals(count);
      if (rules_.is_out_of_range(last(), norm_) &&
          (krylov_->steps() >= 2 * k_ + 8 || sizes.norm() <= target())) {
        ends_early(true);
        return false;
      }
      if (sizes.norm() > target() && ends_early(false)) return false;
      if (sizes.norm() <= target() &&
          (context_->info().products >= least_products || has_gained())) {
        if (!needs_vectors_ || ritz_.left.rows() == krylov_->steps()) return true;
        // Among equal values, the whole solution may pick other vectors.
        update_ritz(true);
        continue;
      }
      const Index most = report(sizes.norm());
      double digits = 0;
      for (const double size : sizes) digits += std::log(std::max(size / target(), 1.0));
      if (krylov_->steps() == krylov_->capacity()) {
        if (!rules_.can_restart()) return false;
        restart(k_ + (ritz_.values.size() - k_) * 2 / 5, false);
      }
      const Index steps = krylov_->steps();
      const Index wait =
          schedule.interval(context_->info().products, steps, rules_.check_work(steps), digits);
      advance_to(steps + std::min(wait, most));
    }
  }

  // The value that the probe saw may be one that the basis has only begun to see.
  bool gains_by_going_on() {
    const Index steps = krylov_->steps();
    if (steps == krylov_->capacity()) return false;
    advance_to(steps + 4 + steps / 4);
    return has_gained();
  }

  // Throws at the limit of products or of the budget, and returns how many more may pass
  // unreported.
  Index report(double residual) {
    const Index given = context_->options().max_products;
    const Index wanted = k_ + krylov_->locked_count();
    const Index limit = given > 0 ? given : 500 * restarted_capacity(wanted);
    const Index products = context_->info().products;
    const auto within = [limit](double budget) {
      return 1 + static_cast<Index>(std::min(budget, static_cast<double>(limit)));
    };
    pace_.add(products, residual / target());
    if (products >= limit || context_->budget().is_spent([&](double budget) {
          return pace_.will_exceed(within(budget));
        })) {
      throw ConvergenceError(
          "the " + std::to_string(wanted) + " wanted values did not converge in " +
              std::to_string(std::min(products, limit)) +
              " products, because other values lie close to them; loosen tol, raise max_products, "
              "ask for more values, or use another method",
          partial());
    }
    const double digits = std::log(norm_ / std::max(residual, epsilon * norm_));
    const double share = std::clamp(digits / -std::log(residual_tolerance(n_, tol())), 0.0, 1.0);
    context_->advance(static_cast<Index>(90 * share), 100);
    const double budget = context_->budget().limit();
    return std::min(limit - products, budget < forever ? 1 + within(budget) / 6 : limit);
  }

  // The small problem is solved on the side: its sweeps are no measure of progress.
  void update_ritz(bool whole) {
    if (whole) krylov_->settle();
    Context quiet = context_->quiet();
    ritz_ = ritz_pairs(*krylov_, whole, quiet);
    norm_ = std::max(norm_, ritz_.values.cwiseAbs().maxCoeff());
    context_->info().sweeps += quiet.info().sweeps;
  }

  void restart(Index count, bool is_fresh) {
    const RitzPairs<Scalar> kept = leading(count);
    const double dropped = is_fresh ? krylov_->coupling() * kept.ends(count).norm() : 0;
    const double negligible =
        is_fresh ? std::numeric_limits<double>::infinity() : epsilon * norm_ / root(count);
    Context quiet = context_->quiet();
    const Condensed<Scalar> next =
        condense(kept, krylov_->recurrence(), krylov_->coupling(), negligible, norm_, quiet);
    krylov_->restart(next.coordinates, next.t, dropped);
    if (is_fresh) locked_ = kept.ranks;
    dropped_ = std::hypot(dropped_, dropped);
    ++restarts_;
  }

  Verdict probe() {
    // A random vector was annihilated, or there is no outside.
    if (norm_ == 0 || krylov_->is_complete()) return Verdict::nothing_above;
    krylov_->settle();
    // At a loose tolerance a fresh search can settle below a value that it has hardly seen. But
    // then the probe decides within about 40 / sqrt(tol) products, even at the edge of a dense
    // spectrum.
    const auto decisive =
        static_cast<Index>(tol() > 1e-10 ? 40 / std::sqrt(std::max(tol(), 1e-4)) : 0);
    const double bound = ritz_.ranks[k_ - 1] + (gap_ > 0 ? -gap_ : value_tolerance());
    return OutsideProbe<Scalar>(*krylov_, ritz_, k_, bound, *context_)
        .run(60 + context_->info().products + decisive, allowed_error(n_) / 4 * yardstick());
  }

  Krylov<Scalar>* krylov_;
  Context* context_;
  Index k_;
  Index n_;
  RecurrenceRules rules_;
  double unit_;
  bool may_end_early_;
  RecurrenceRules::Converged early_;
  bool needs_vectors_;
  bool uses_gap_;
  RitzPairs<Scalar> ritz_;
  Pace pace_;
  Vector<double> locked_;
  double norm_ = 0;     // From below.
  double gap_ = 0;      // That the probe is to show below the k-th value.
  double dropped_ = 0;  // The residuals of the locked values.
  Verdict verdict_ = Verdict::undecided;
  Index restarts_ = 0;
};

}  // namespace isodiag::detail
