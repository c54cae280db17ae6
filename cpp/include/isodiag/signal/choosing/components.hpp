// The number of components that stand out of coloured noise, by a penalised likelihood.
//
// For each k, what the first k components leave is taken as autoregressive noise of order two that
// does not resonate. The score is minus twice its log-likelihood, plus a price for each component
// that is above what the strongest component of such noise gains. The least score wins,
// unless that would split a wave or miss a clear one further on.
//
// Triplets in the noise converge slowly, and need not. So the candidates are rough, and only a few
// more than seem needed; they are sought again while the residual shows signs of more.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/signal/choosing/choice.hpp"
#include "isodiag/signal/choosing/leftovers.hpp"
#include "isodiag/signal/fitting/colour.hpp"
#include "isodiag/signal/trajectory/leading.hpp"

namespace isodiag::detail {

// Whether two components are the halves of one wave, by their weighted correlation.
template <class Scalar>
bool are_paired(const Vector<Scalar>& one, const Vector<Scalar>& other, const Frame& frame) {
  const Vector<double>& weights = frame.multiplicities();
  const double overlap = pairwise_sum(0, one.size(), [&](Index i) {
    return weights[i] * std::real(times(one[i], conj(other[i])));
  });
  return overlap > 0.5 * frame.norm(one) * frame.norm(other);
}

// The scores of none, one, ..., all of some triplets of an array of order one.
template <class Scalar>
struct Scores {
  Scores(const Vector<Scalar>& x, const Triplets<Scalar>& triplets, Context& context) {
    const Frame& frame = triplets.frame();
    const auto samples = static_cast<double>(count_of(frame.lengths()));
    const auto size = static_cast<double>(frame.size());
    const double rounding = abs2(16 * epsilon) * size;
    Vector<Scalar> rest = x;
    Vector<Scalar> last;
    Index towering = 0;
    std::vector<bool> splits_pair(triplets.count() + 1);
    for (Index k = 0; k <= triplets.count(); ++k) {
      if (k > 0) {
        Vector<Scalar> component = triplets.series({k - 1}, context);
        rest = difference(std::move(rest), component);
        if (k > 1) splits_pair[k - 1] = are_paired(last, component, frame);
        last = std::move(component);
        if (abs2(triplets.values()[k - 1]) > 20 * abs2(frame.norm(rest))) towering = k;
      }
      const Colour<Scalar> noise(frame.by_channel(rest), frame.lengths(), 2, false);
      values.push_back(samples * (std::log(energy_of(noise.innovations) + rounding) +
                                  noise.log_determinant / size));
      if (k == triplets.count()) channels = independent_channels(noise.innovations, context);
      context.poll();
    }
    // A component of noise is a band of it, in each channel: the shorter the window, the wider.
    double band = samples;
    for (const Index axis : frame.moving) band /= static_cast<double>(frame.short_side(axis));
    const auto rank = static_cast<double>(frame.rank());
    const Index p = frame.levels.channels(0);
    const Index q = frame.levels.channels(1);
    const double sides = static_cast<double>(p + q - 1) / static_cast<double>(std::max(p, q));
    price = 1.5 * std::log(samples * channels) + 4 +
            4 * std::max(band, sides * samples * channels / rank);
    for (Index k = triplets.count(); k >= 0; --k) {
      const auto count = static_cast<double>(k);
      values[k] = channels * (values[k] - values[0]) + price * count / (1 - count / rank);
    }
    best = std::ranges::min_element(values) - values.begin();
    // Red noise can outweigh a clear line of a higher frequency.
    for (Index k = best + 3; k <= triplets.count(); ++k) {
      // Rough triplets in the noise can spoil one score and mend the next.
      const double before = *std::min_element(&values[std::max(k - 5, best)], &values[k - 1]);
      if (before - values[k] > worth_reaching(k - best) - 2.5 * price) best = k;
    }
    // A line amid such noise is spread over its neighbours too.
    const bool is_amid_noise = best >= 5 && best < triplets.count() &&
                               values[best - 2] > values[best - 5] &&
                               triplets.values()[best] > 0.8 * triplets.values()[best - 1];
    if (is_amid_noise) best = std::min(best + 4, triplets.count());
    // A very short window gains too little even from what towers over all the rest.
    if (band >= 8) best = std::max(best, towering);
    if (splits_pair[best] && !splits_pair[best - 1]) ++best;
  }

  // What a wave must gain to be kept together with so many components before it.
  [[nodiscard]] double worth_reaching(Index depth) const {
    return price * (3 + static_cast<double>(depth) / 8);
  }

  std::vector<double> values;
  double channels = 1;
  double price = 0;
  Index best = 0;
};

// Triplets, and how their number was chosen.
template <class Scalar>
struct Components {
  SVDResult<Scalar> triplets;
  signal::Choice choice;
};

template <class Scalar>
class ComponentSearch {
 public:
  // The array is of order one. It and the frame must outlive the search.
  ComponentSearch(const Vector<Scalar>& x, const Frame& frame, Index most, Session& session)
      : x_(&x), frame_(&frame), session_(&session), most_(most) {
    // In so few samples, the components can hide each other.
    const bool is_short = count_of(frame.lengths()) <= 150;
    count_ = is_short ? most_ : std::min(most_, lines_in(frame.by_channel(x), 1).count + spare + 1);
  }

  Components<Scalar> run() {
    for (;;) {
      const Aim aim{tol_ > 0 ? tol_ : rough_tolerance(), session_->aim.report.part(0.3)};
      const Triplets<Scalar> found(
          *frame_,
          tol_ > 0 ? find(count_, aim) : next_triplets(*x_, *frame_, {}, count_, aim, *session_));
      const Vector<double>& values = found.values();
      const Scores<Scalar> scores(*x_, found, session_->context);
      const Index rank = found.rank(*x_);
      const Index best = std::min({scores.best, rank, most_chosen});
      // Only the careful triplets can show a signal on a trend that dwarfs it.
      const bool is_dwarfed =
          found.trend() > 0 && values[0] > 1e8 * values[std::min(found.trend(), count_ - 1)];
      if (tol_ == 0 && is_dwarfed) {
        tol_ = 1e-3;
        continue;
      }
      if ((best < rank || rank == count_) && widens(found, scores)) continue;
      SVDResult<Scalar> exact = find(best, {session_->aim.tol, session_->aim.report.part(0.9)});
      if (tol_ == 0 && best < rank && (has_lines_ || falls_short(found, exact.S))) {
        tol_ = std::clamp(0.3 * values[best] / values[std::min(found.large(), best)], 1e-13, 0.03);
        continue;
      }
      return {std::move(exact), {best, first_numbers(count_ + 1), scores.values, values, {}}};
    }
  }

 private:
  static constexpr Index spare = 4;

  SVDResult<Scalar> find(Index count, const Aim& aim) {
    return leading_triplets(*x_, count, *frame_, aim, *session_);
  }

  // In long data, clear components converge far beyond any tolerance. In short ones it refers to
  // the data without their offset.
  [[nodiscard]] double rough_tolerance() const {
    if (x_->size() >= 10000) return 0.3;
    const double varying = energy_of(without_level(*x_, level_of(*x_, *frame_), *frame_));
    const double share = std::sqrt(varying / (energy_of(*x_) + 1e-300));
    return std::max(0.02 * share, 1e-6);
  }

  [[nodiscard]] Lines lines_in(const Matrix<Scalar>& rest, double channels) const {
    return {Colour<Scalar>(rest, frame_->lengths(), 2, false).innovations, frame_->lengths(),
            channels};
  }

  // Asks for more triplets, if they are likely to pay.
  bool widens(const Triplets<Scalar>& found, const Scores<Scalar>& scores) {
    if (count_ == most_) return false;
    if (scores.best + 2 > count_) {
      count_ = std::min(most_, 2 * count_);
      return true;
    }
    // The last components converge only in the steps that the spare ones take.
    if (scores.best + spare - 1 > count_ && tol_ == 0) {
      count_ = std::min(most_, scores.best + spare + 1);
      return true;
    }
    const Matrix<Scalar> rest = frame_->by_channel(
        difference(*x_, found.series(first_numbers(scores.best), session_->context)));
    const Lines lines = lines_in(rest, scores.channels);
    const Index depth = lines.count > 0 ? lines.depth_in(rest, frame_->lengths()) : 0;
    has_lines_ = depth < most_ &&
                 lines.gain > std::min(scores.worth_reaching(depth),
                                       scores.price * (1 + 0.3 * static_cast<double>(depth)));
    const bool is_needed = has_lines_ && scores.best + depth + 2 > count_;
    if (!is_needed && !(count_ < 64 && fades(rest))) return false;
    count_ = std::min(most_, std::max(2 * count_, scores.best + lines.count + spare));
    return true;
  }

  // Whether the rough triplets left so much of the signal behind that it may pass for components.
  static bool falls_short(const Triplets<Scalar>& found, const Vector<double>& exact) {
    double missed = 0;
    for (Index j = 0; j < exact.size(); ++j) {
      const double shortfall = exact[j] - found.values()[j] - 64 * epsilon * exact[0];
      missed += 2 * exact[j] * std::max(shortfall, 0.0);
    }
    return missed > 0.25 * abs2(found.values()[exact.size()]);
  }

  const Vector<Scalar>* x_;
  const Frame* frame_;
  Session* session_;
  Index most_;
  Index count_;
  // That of careful triplets, or zero while rough ones serve.
  double tol_ = 0;
  bool has_lines_ = false;
};

// The k leading triplets of an array of order one, or as many as it clearly has. A shift of the
// rows needs a spare one along each moving axis.
template <class Scalar>
Components<Scalar> leading_components(const Vector<Scalar>& x, std::optional<Index> k,
                                      const Frame& frame, Index spare_rows, Session& session,
                                      Index limit = most_chosen) {
  if (k) return {leading_triplets(x, *k, frame, session.aim, session), given_choice(k)};
  frame.require_shifts("choosing k");
  require(frame.rank() > 1,
          "the data cannot choose k for a matrix with one row or column; give k, more samples, or "
          "a window nearer to half of them");
  Index most = std::min(frame.rank() - 1, limit + 2);
  for (const Index axis : frame.moving)
    most = std::min(most, frame.rows() - spare_rows * frame.rows() / frame.window()[axis]);
  Components<Scalar> found = ComponentSearch<Scalar>(x, frame, most, session).run();
  found.choice.warning = warning_at_most(found.choice.count, "k");
  return found;
}

template <class Scalar>
Components<Scalar> at_size(Components<Scalar> found, double size) {
  rescale(found.choice.singular_values, size);
  return {at_size(std::move(found.triplets), size), std::move(found.choice)};
}

}  // namespace isodiag::detail
