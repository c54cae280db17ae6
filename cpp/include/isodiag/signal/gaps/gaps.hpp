// An array with gaps, and what its known samples tell before any pass.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/signal/gaps/units.hpp"
#include "isodiag/signal/trajectory/spectrum.hpp"

namespace isodiag::detail {

// The share of a wave that the gaps must move to another frequency to count as long or recurring.
inline constexpr double regular_leak = 0.15;

// The array is of order one, and its gaps hold the mean of their channel.
template <class Scalar>
struct Gaps {
  // It is given with zeros there. The frame and the session must outlive it.
  Gaps(Vector<Scalar> given, Vector<double> is_known, Index rank, const Frame& own_frame,
       Session& own_session)
      : frame(&own_frame),
        session(&own_session),
        k(rank),
        known(std::move(is_known)),
        x(std::move(given)),
        count(energy_of(known)),
        known_norm(frame->norm(known)),
        pattern(known, frame->levels) {
    const ChannelGroups channels(known, *frame);
    const Vector<Scalar> means = channels.known_means(x);
    const Vector<double> squares = channels.deviations(x, known, means);
    level = channels.spread(means);
    for (Index i = 0; i < x.size(); ++i) {
      if (known[i] != 0) continue;
      places.push_back(i);
      x[i] = level[i];
    }
    spread = std::sqrt(sum_of(squares.data(), x.size()) / count);
    Vector<double> largest = channels.maxima(squares);
    const double overall = largest.maxCoeff();
    for (Index c = 0; c < largest.size(); ++c)
      largest[c] = std::sqrt(channels.counts[c] > static_cast<double>(k) ? largest[c] : overall);
    spreads = at_gaps(channels.spread(channels.spreads(squares)));
    extents = at_gaps(channels.spread(largest));
    weights = at_gaps(frame->multiplicities());
    measure_leaks();
  }

  template <class Entry>
  [[nodiscard]] Vector<Entry> at_gaps(const Vector<Entry>& y) const {
    return gathered(y.data(), places);
  }

  // Whether they recur.
  [[nodiscard]] bool are_regular() const { return far_leak > regular_leak; }

  // A component's share of squares on the known samples, over that of an even one.
  [[nodiscard]] double known_share(const Triplets<Scalar>& triplets, Index j) const {
    const Matrix<double> sums =
        pattern.times(plain, squared_moduli(triplets.right(j), frame->cols()), session->context);
    const Scalar* left = triplets.left(j);
    double share = 0;
    for (Index i = 0; i < frame->rows(); ++i) share += abs2(left[i]) * sums(i);
    return share / abs2(known_norm) * frame->rows() * frame->cols();
  }

  const Frame* frame;
  Session* session;
  Index k;
  Vector<double> known;
  Vector<Scalar> x;
  double count;  // Of the known samples.
  double known_norm;
  Trajectory<double> pattern;
  Vector<Scalar> level;
  Offsets places;
  double spread = 0;
  // For each gap: the deviation and the largest distance from the mean in its channel, and how
  // often the matrix holds it.
  Vector<double> spreads;
  Vector<double> extents;
  Vector<double> weights;
  // The largest share of a wave that the gaps move to one other frequency; and the same for those
  // three or more cycles away, which recurring gaps have.
  double leak = 1 - count / static_cast<double>(known.size());
  double far_leak = 0;

 private:
  void measure_leaks() {
    if (frame->moving.empty()) return;
    const Extents lengths = frame->lengths();
    Vector<double> power = power_of(known, *frame);
    const double whole = std::exchange(power[0], 0);
    leak = std::sqrt(power.maxCoeff() / whole);
    // The bins within two cycles of zero, along every axis.
    const Extents slow(lengths.size(), 5);
    for (Index i = 0; i < count_of(slow); ++i) {
      Index place = 0;
      for (Index axis = 0; axis < std::ssize(lengths); ++axis)
        place = place * lengths[axis] +
                (i / Along(slow, axis).inner % 5 - 2 + 2 * lengths[axis]) % lengths[axis];
      power[place] = 0;
    }
    far_leak = std::sqrt(power.maxCoeff() / whole);
  }
};

}  // namespace isodiag::detail
