// The passes that take one guess for the gaps to a fixed point of the rank-k reconstruction.
//
// The error of a guess has singular values of its own. If one of them is among the first k, the
// next pass reproduces that error. So from a guess as poor as the mean, the components are admitted
// in tiers, each once the guess is good enough that they stand above its error; or warily, one
// value after another.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "isodiag/kernels/product/norm_bound.hpp"
#include "isodiag/signal/gaps/gaps.hpp"
#include "isodiag/signal/trajectory/accelerator.hpp"
#include "isodiag/signal/trajectory/leading.hpp"
#include "isodiag/signal/trajectory/warm.hpp"

namespace isodiag::detail {

enum class Admission : std::uint8_t { at_once, in_tiers, warily };

// An array on its way from a guess to a fixed point with k components. The gaps must outlive it.
template <class Scalar>
class Filling {
 public:
  Filling(const Gaps<Scalar>& gaps, Vector<Scalar> guess, Index k, Admission admission)
      : gaps_(&gaps),
        x_(std::move(guess)),
        k_(k),
        admission_(admission),
        tol_(std::max(gaps.session->aim.tol, least_tolerance)),
        accelerator_(gaps.weights, parts<Scalar>) {}

  [[nodiscard]] const Gaps<Scalar>& gaps() const { return *gaps_; }
  [[nodiscard]] const Vector<Scalar>& x() const { return x_; }
  [[nodiscard]] const Triplets<Scalar>& triplets() const { return triplets_; }
  // The root-mean-square distance of the reconstruction from the known samples.
  [[nodiscard]] double misfit() const { return misfit_; }
  [[nodiscard]] Index passes_to_approach() const { return passes_to_approach_; }

  // That of the known samples, and zero in the gaps.
  [[nodiscard]] Vector<Scalar> residual() const {
    Vector<Scalar> rest = difference(x_, average_);
    for (const Index place : gaps_->places) rest[place] = 0;
    return rest;
  }

  // How many independent numbers the residual holds: fewer if it has waves.
  [[nodiscard]] double freedom() const {
    const Vector<double> power = power_of(residual(), frame());
    const Vector<double> unit = divided(power, size_of(power));
    const double squares = energy_of(unit) * static_cast<double>(unit.size());
    return squares > 0
               ? gaps_->count * std::min(2 * abs2(sum_of(unit.data(), unit.size())) / squares, 1.0)
               : 1;
  }

  // The standard deviation of the data, without a trend that dwarfs the rest.
  [[nodiscard]] double scale() const {
    const Index trend = triplets_.large();
    if (trend == 0 || trend == k_) return gaps_->spread;
    return std::min(
        std::sqrt(energy_of(&triplets_.values()[trend], k_ - trend)) / root_of_entries(),
        gaps_->spread);
  }

  // Whether the misfit is no more than the tolerance leaves.
  [[nodiscard]] bool is_exact() const {
    return misfit_ <= std::min(100 * tol_, 1e-4) * scale() + 1e-12 * gaps_->spread + 64 * epsilon;
  }

  // How many components stand above the tolerance if the fit is exact, or k + 1.
  [[nodiscard]] Index rank() const {
    return is_exact()
               ? triplets_.count_above(std::min(1e4 * tol_, 1e-3) * scale() * root_of_entries())
               : k_ + 1;
  }

  // The root mean square of their difference in the gaps.
  [[nodiscard]] double distance(const Filling& other) const {
    return std::sqrt(energy_of(difference(gaps_->at_gaps(x_), gaps_->at_gaps(other.x_)))) /
           root(std::ssize(gaps_->places));
  }

  // How many times as far from its mean a channel's filling lies as its data do.
  [[nodiscard]] double reach() const {
    double most = 0;
    for (Index i = 0; i < gaps_->extents.size(); ++i) {
      const Index place = gaps_->places[i];
      most = std::max(most, std::sqrt(abs2(x_[place] - gaps_->level[place])) /
                                (gaps_->extents[i] + 1e-6 * gaps_->spread + 64 * epsilon));
    }
    return most;
  }

  // Whether one lies mostly in the gaps.
  [[nodiscard]] bool hides_a_component() const { return least_seen().second < doubtful_share; }

  // Goes on until the steps are small beside the misfit. Tells whether it differs from the others.
  bool approach(Index limit, const Report& report, const std::vector<const Filling*>& others) {
    admit(limit - 1);
    const Index admitted = done_;
    for (int calm = 0; change_ > 0 && calm < 2 && done_ < limit;) {
      const double step = take_pass(report, limit);
      calm = step < 0.003 * misfit_ ? calm + 1 : 0;
      for (const Filling* other : others) {
        if (distance(*other) <=
            0.4 * other->misfit_ + (other->is_exact() ? 1e-4 * other->scale() : 0))
          return false;
      }
      if ((done_ - admitted) % 20 == 0 && hides_a_component()) break;
    }
    passes_to_approach_ = done_ - admitted;
    return true;
  }

  // Goes on to the fixed point. Returns zero, or if that is not reached the last relative step.
  double settle(Index limit, const Report& report) {
    while (change_ > 0 && done_ < limit) {
      take_pass(report, limit);
      if (change_ > 0 && done_ % 20 == 0) require_seen();
    }
    if (change_ == 0) require_seen();
    return change_;
  }

 private:
  // Below this, the solver's own error would keep the passes from settling.
  static constexpr double least_tolerance = 1e-11;
  // A component's share on the known samples, over an even one's: below which it hides in the gaps,
  // and below which it is not determined.
  static constexpr double doubtful_share = 0.3;
  static constexpr double least_share = 1e-4;
  static constexpr Index tier_passes = 40;
  static constexpr int most_warm_steps = 3;

  [[nodiscard]] const Frame& frame() const { return *gaps_->frame; }
  [[nodiscard]] Session& session() const { return *gaps_->session; }
  [[nodiscard]] double root_of_entries() const {
    return root(frame().rows()) * root(frame().cols());
  }

  void decompose(double tol) {
    triplets_ = {};
    triplets_ = {frame(), leading_triplets(x_, k_, frame(), {tol}, session())};
  }

  // Moves the gaps on from the plain step toward `average`. Returns the plain step and the move.
  std::pair<Vector<Scalar>, Vector<Scalar>> move_toward(const Vector<Scalar>& average,
                                                        Accelerator& accelerator) {
    const Vector<Scalar> present = gaps_->at_gaps(x_);
    const Vector<Scalar> toward = difference(gaps_->at_gaps(average), present);
    const Vector<Scalar> step = accelerator.step(present, toward, session());
    scatter(added(present, 1, step).data(), gaps_->places, x_.data());
    return {toward, step};
  }

  // How many components stand above the error that the rest of the data leaves. Where one lies
  // mostly in the gaps, that error is larger than it seems.
  [[nodiscard]] Index next_tier(Index rank, const Vector<Scalar>& explained) const {
    const Vector<double>& values = triplets_.values();
    double error = forever;
    // The error of a steep trend gathers at one end, where a single component can hold it. The mean
    // already holds an offset.
    const bool is_steep =
        std::max<Index>(rank, has_offset(x_, frame()) ? 1 : 0) < triplets_.large();
    if (admission_ == Admission::in_tiers && !is_steep) {
      error =
          gaps_->leak * norm_bound(difference(x_, explained), frame().levels, session().context);
      const bool matters = error > 0.1 * triplets_.last_value();
      for (Index j = rank; matters && j < k_ && 4 * values[j] > error; ++j)
        if (gaps_->known_share(triplets_, j) < 0.7) error = 4 * values[j];
    }
    Index next = rank + 1;
    while (next < k_ && values[next] >= std::min(error, 0.9 * values[rank])) ++next;
    return next;
  }

  // Finds the first triplets, and takes the passes of any tiers before the last.
  void admit(Index limit) {
    decompose(0);
    if (admission_ == Admission::at_once) return;
    const double share = admission_ == Admission::warily ? 0.01 : 0.1;
    for (Index rank = next_tier(0, gaps_->level); rank < k_ && done_ < limit;
         rank = next_tier(rank, average_)) {
      Accelerator accelerator(gaps_->weights, parts<Scalar>);
      for (Index own = 0; own < tier_passes && done_ < limit; ++own) {
        average_ = triplets_.series(first_numbers(rank), session().context);
        const Vector<Scalar> step = move_toward(average_, accelerator).second;
        decompose(0);
        ++done_;
        const bool is_near =
            own > 0 && weighted_norm(gaps_->weights, step) <= share * triplets_.values()[rank];
        if (is_near || largest_modulus(step) <= 1e-13 * gaps_->spread + 8 * epsilon) break;
      }
    }
  }

  // Finds those of the new guess, with an error well below the last plain step.
  void follow() {
    // Gaps at the mean shrink all components alike, and any multiple of them has rank k too.
    const double energy = energy_of(average_);
    const double factor =
        energy > 0 ? std::real(dot<Scalar>(average_, x_, session().context)) / energy : 0;
    const double beyond =
        std::abs(factor) * off_structure(triplets_, average_) +
        norm_bound(added(x_, -factor, average_), frame().levels, session().context);
    if (auto warm = warm_start(x_, triplets_, beyond, moved_ / 4, most_warm_steps, session())) {
      triplets_ = *std::move(warm);
      return;
    }
    // With a trend, a loose tolerance would cost a second solution.
    decompose(triplets_.trend() > 0 ? 0 : std::min(1e-4, 1e-3 * moved_ / triplets_.values()[0]));
  }

  // Takes one with all components. Returns the root mean square of its step.
  double take_pass(const Report& report, Index limit) {
    least_seen_.reset();
    if (moved_ > 0) follow();
    average_ = triplets_.series(session().context);
    misfit_ = frame().norm(residual()) / gaps_->known_norm;
    const auto [toward, step] = move_toward(average_, accelerator_);
    const double most_scale = scale() == gaps_->spread ? forever : scale();
    const double least_allowed = gaps_->spread > 0 ? 1e-13 * gaps_->spread : epsilon;
    // The error of an average is relative to the largest sum.
    const double largest_sum = gaps_->spread * frame().multiplicities().maxCoeff();
    double squares = 0;
    double excess = 0;
    bool is_rounding = true;
    for (Index i = 0; i < step.size(); ++i) {
      const double square = std::max(abs2(toward[i]), abs2(step[i]));
      squares += square;
      excess = std::max(
          excess, std::sqrt(square) /
                      std::max(tol_ * std::min(gaps_->spreads[i], most_scale), least_allowed));
      is_rounding =
          is_rounding && abs2(toward[i]) <= abs2(epsilon * (8 + largest_sum / gaps_->weights[i]));
    }
    ++done_;
    moved_ = weighted_norm(gaps_->weights, toward);
    change_ = excess <= 1 || is_rounding ? 0 : tol_ * excess;
    if (change_ > 0)
      report(std::max(std::log(change_) / std::log(tol_), static_cast<double>(done_) / limit));
    return std::sqrt(squares / static_cast<double>(step.size()));
  }

  // The component that the known samples see least, and its share on them.
  std::pair<Index, double> least_seen() const {
    if (least_seen_) return *least_seen_;
    std::pair<Index, double> least{0, 1};
    for (Index j = triplets_.rank(x_) - 1; j >= 0; --j) {
      const double share = gaps_->known_share(triplets_, j);
      if (share < std::min(least.second, doubtful_share) &&
          largest_modulus(triplets_.series({j}, session().context)) > 100 * tol_ * gaps_->spread) {
        least = {j, share};
      }
    }
    return least_seen_.emplace(least);
  }

  void require_seen() const {
    const auto [component, share] = least_seen();
    if (share >= least_share) return;
    throw std::invalid_argument(text("the known samples do not determine component ", component,
                                     " of k=", k_,
                                     ", which lies in the gaps; lower k, or change the window. ",
                                     longest_gap(gaps_->known, frame())));
  }

  const Gaps<Scalar>* gaps_;
  Vector<Scalar> x_;
  Index k_;
  Admission admission_;
  double tol_;
  Accelerator accelerator_;
  Triplets<Scalar> triplets_;
  Vector<Scalar> average_;  // Their reconstruction.
  double misfit_ = 0;
  Index done_ = 0;  // The passes so far.
  Index passes_to_approach_ = 0;
  double change_ = 1;  // The last relative step, or zero once it has settled.
  double moved_ = 0;   // The last plain one, in the norm of the matrix.
  mutable std::optional<std::pair<Index, double>> least_seen_;
};

}  // namespace isodiag::detail
