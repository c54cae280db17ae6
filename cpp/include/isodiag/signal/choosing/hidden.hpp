// The k that fills gaps best, by cross-validation.
//
// A tenth to a quarter of the known samples is hidden in copies of the real gaps. Ever more
// components fill them, each time from the last filling, until the error has stopped falling.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/choosing/choice.hpp"
#include "isodiag/signal/gaps/filling.hpp"
#include "isodiag/signal/gaps/guesses.hpp"

namespace isodiag::detail {

// The places of the known samples to hide. Stretches of the pattern along the axis of time are
// copied elsewhere, so gaps that channels share stay shared.
inline Offsets like_the_gaps(const Vector<double>& known, const Frame& frame) {
  const Along along(frame.shape(), time_axes(frame)[0]);
  const Index n = along.extent;
  Offsets times;
  for (Index i = 0; i < known.size(); ++i)
    if (known[i] == 0) times.push_back(i / along.inner % n);
  const Index reach = std::min(gap_length(known, frame), n / 8);
  // A few long gaps would tell little.
  const Index count = known.size() - std::ssize(times);
  const Index quota = std::clamp(6 * reach, ceil_div(count, 10), ceil_div(count, 4));
  Random random(0);
  Vector<double> left = known;
  Offsets hidden;
  for (Index tries = 0; std::ssize(hidden) < quota && tries < 20 * n; ++tries) {
    const Index from = times[random.bits() % times.size()];
    const auto to = static_cast<Index>(random.bits() % n);
    const Index first = -std::min({reach, from, to});
    const Index last = std::min({reach, n - 1 - from, n - 1 - to});
    // Copies that run into other gaps would be longer than the real ones, so they come last.
    bool is_clear = true;
    for (Index line = 0; line < along.lines() && is_clear && tries < 4 * n; ++line) {
      for (Index t = first; t <= last && is_clear; ++t) {
        const Index place = along.start(line) + (to + t) * along.inner;
        is_clear = left[place] != 0;
      }
    }
    for (Index line = 0; line < along.lines() && is_clear; ++line) {
      for (Index t = first; t <= last; ++t) {
        const Index place = along.start(line) + (to + t) * along.inner;
        if (known[place + (from - to) * along.inner] == 0 && std::exchange(left[place], 0) != 0)
          hidden.push_back(place);
      }
    }
  }
  return hidden;
}

// The filling plus what its residual is expected to be in the gaps, if that is far from white.
template <class Scalar>
Vector<Scalar> with_residual(const Filling<Scalar>& filling) {
  const Gaps<Scalar>& gaps = filling.gaps();
  const Frame& frame = *gaps.frame;
  Vector<Scalar> x = filling.x();
  if (frame.moving.empty() || filling.is_exact() || filling.freedom() > 0.8 * gaps.count) return x;
  const Matrix<Scalar> carried = like_whole_patches(
      frame.by_channel(filling.residual()), frame.by_channel(gaps.known), frame.lengths(),
      *gaps.session, std::clamp<Index>(static_cast<Index>(gaps.count) / 50, 2, 32), 1e-4);
  if (carried.size() > 0)
    scatter(gaps.at_gaps(added(x, 1, frame.from_channels(carried))).data(), gaps.places, x.data());
  return x;
}

template <class Scalar>
class HiddenSamples {
 public:
  // The array is of order one, and zero in the gaps.
  HiddenSamples(Vector<Scalar> x, Vector<double> known, const Frame& frame, Session& session)
      : places_(like_the_gaps(known, frame)),
        truth_(gathered(x.data(), places_)),
        x_(std::move(x)),
        known_(std::move(known)),
        session_(&session) {
    for (const Index place : places_) x_[place] = known_[place] = 0;
    require(!places_.empty(), "x has too few known samples to choose k by hiding some; give k");
  }

  // The scores are the root-mean-square errors on the hidden samples.
  signal::Choice choose(const Frame& frame) {
    const Gaps<Scalar> gaps(x_, known_, 1, frame, *session_);
    const Index most = std::min(most_chosen, most_determined(known_, frame));
    Vector<Scalar> best = Vector<Scalar>::Zero(x_.size());
    double least = error_of(best);
    signal::Choice choice{0, {0}, {least}, {}, {}};
    Vector<Scalar> guess = gaps.x;
    for (Index k = 0, idle = 0; k < most && idle < patience; ++idle) {
      k = next_count(guess, k, most, frame);
      Filling<Scalar> filling(gaps, guess, k, Admission::at_once);
      filling.approach(most_passes, session_->aim.report.part(0.1), {});
      const Vector<Scalar> whole = with_residual(filling);
      const double error = error_of(whole);
      choice.candidates.push_back(std::min(k, filling.rank()));
      choice.scores.push_back(error);
      if (error < 1.5 * least) guess = whole;
      if (error < 0.995 * least) {
        idle = -1;
        best = whole;
        least = error;
        choice.count = choice.candidates.back();
      }
      if (filling.is_exact()) break;
    }
    if (!beats_nothing(best)) choice.count = 0;
    return choice;
  }

 private:
  static constexpr Index patience = 3;
  static constexpr Index most_passes = 20;

  [[nodiscard]] double error_of(const Vector<Scalar>& filled) const {
    return std::sqrt(energy_of(difference(gathered(filled.data(), places_), truth_))) /
           root(truth_.size());
  }

  // Up to half as many more. It stops where the singular values fall most, so pairs stay whole.
  Index next_count(const Vector<Scalar>& x, Index k, Index most, const Frame& frame) {
    const Index last = std::min(k + 2 + k / 2, most);
    const Vector<double> values = leading_triplets(x, last + 1, frame, {1e-3}, *session_).S;
    Index next = std::min(k + 1 + k / 6, last);
    for (Index j = next + 1; j <= last; ++j)
      if (values[j] * values[next - 1] < values[next] * values[j - 1]) next = j;
    return next;
  }

  // Whether a filling is nearer than zero is, by more than chance.
  [[nodiscard]] bool beats_nothing(const Vector<Scalar>& filled) const {
    Vector<double> gains = squared_moduli(truth_.data(), truth_.size());
    const double whole = sum_of(gains.data(), gains.size());
    for (Index i = 0; i < gains.size(); ++i) gains[i] -= abs2(filled[places_[i]] - truth_[i]);
    return sum_of(gains.data(), gains.size()) >
           std::min(2.5 * std::sqrt(energy_of(gains)), whole / 2);
  }

  Offsets places_;
  Vector<Scalar> truth_;
  Vector<Scalar> x_;
  Vector<double> known_;
  Session* session_;
};

}  // namespace isodiag::detail
