// The k, and perhaps the window, that fill gaps best, by cross-validation.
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

// Whether it leaves a residual that is far from white.
template <class Scalar>
bool leaves_colour(const Filling<Scalar>& filling) {
  return !filling.is_exact() && filling.freedom() < 0.8 * filling.gaps().count;
}

// The filling plus what such a residual is expected to be in the gaps, from their edges.
template <class Scalar>
Vector<Scalar> with_residual(const Filling<Scalar>& filling) {
  const Gaps<Scalar>& gaps = filling.gaps();
  const Frame& frame = *gaps.frame;
  Vector<Scalar> x = filling.x();
  if (frame.moving.empty() || !leaves_colour(filling)) return x;
  const Matrix<Scalar> carried = like_whole_patches(
      frame.by_channel(filling.residual()), frame.by_channel(gaps.known), frame.lengths(),
      *gaps.session, std::clamp<Index>(static_cast<Index>(gaps.count) / 50, 2, 32), 1e-4);
  if (carried.size() > 0)
    scatter(gaps.at_gaps(added(x, 1, frame.from_channels(carried))).data(), gaps.places, x.data());
  return x;
}

// The root-mean-square errors on the hidden samples with one window.
struct Validation {
  signal::Choice choice;
  double error = forever;
  // Whether the residual is so far from white that a shorter window may follow it.
  bool is_coloured = false;
};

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

  Validation validate(const Frame& frame, Index most) {
    const Gaps<Scalar> gaps(x_, known_, 1, frame, *session_);
    most = std::min(most, most_determined(known_, frame));
    const Vector<Scalar> nothing = Vector<Scalar>::Zero(x_.size());
    Validation found{{0, {0}, {error_of(nothing)}, {}, {}}, error_of(nothing)};
    Vector<Scalar> guess = gaps.x;
    Vector<Scalar> best = nothing;
    for (Index k = 0, idle = 0; k < most && idle < patience && found.error > 0; ++idle) {
      k = next_count(guess, k, most, frame);
      Filling<Scalar> filling(gaps, guess, k, Admission::at_once);
      filling.approach(most_passes, session_->aim.report.part(0.03), {});
      Vector<Scalar> whole = with_residual(filling);
      const double error = error_of(whole);
      found.choice.candidates.push_back(std::min(k, filling.rank()));
      found.choice.scores.push_back(error);
      if (error < 1.5 * found.error) guess = whole;
      if (error < 0.995 * found.error) {
        idle = -1;
        best = std::move(whole);
        found.error = error;
        found.choice.count = found.choice.candidates.back();
        found.is_coloured = leaves_colour(filling);
      }
      if (filling.is_exact()) break;
    }
    if (beats_nothing(best)) return found;
    found.choice.count = 0;
    return {found.choice, found.choice.scores[0], true};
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

// The best of the frame's window and, if that is open, of shorter ones along the first axis. A
// shorter one follows irregular data with far fewer components.
template <class Scalar>
std::pair<Validation, Frame> best_validation(HiddenSamples<Scalar>& hidden, const Frame& frame,
                                             bool is_window_open, Index longest_gap) {
  constexpr Index most_for_each = 48;
  const Index shortest = std::max<Index>(8, longest_gap + longest_gap / 2);
  is_window_open = is_window_open && frame.window()[0] >= 3 * shortest;
  const Index most = is_window_open ? most_for_each : most_chosen;
  std::pair best{hidden.validate(frame, most), frame};
  if (!best.first.is_coloured && best.first.choice.candidates.back() < most) return best;
  for (Extents window = frame.window(); is_window_open && window[0] >= 3 * shortest;) {
    window[0] /= 3;
    const Frame shorter(frame.shape(), window);
    Validation found = hidden.validate(shorter, most);
    if (found.error < 0.98 * best.first.error) best = {std::move(found), shorter};
  }
  return best;
}

}  // namespace isodiag::detail
