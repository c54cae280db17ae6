// Takes the units out of channels that have gaps, so that each counts alike. The data are zero in
// the gaps.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "isodiag/signal/gaps/coverage.hpp"

namespace isodiag::detail {

// The samples of each channel, and how many of them are known.
struct ChannelGroups : Groups {
  ChannelGroups(const Vector<double>& known, const Frame& frame)
      : Groups(frame.shape(), others_than(time_axes(frame), frame.levels.axes())),
        counts(sums(known)) {}

  // The means over the known samples. A channel that has none gets the mean of all.
  template <class Scalar>
  [[nodiscard]] Vector<Scalar> known_means(const Vector<Scalar>& x) const {
    Vector<Scalar> own = sums(x);
    const Scalar overall = sum_of(own.data(), count()) / sum_of(counts.data(), count());
    for (Index c = 0; c < count(); ++c) own[c] = counts[c] > 0 ? own[c] / counts[c] : overall;
    return own;
  }

  // The squared distances of the known samples from those.
  template <class Scalar>
  [[nodiscard]] Vector<double> deviations(const Vector<Scalar>& x, const Vector<double>& known,
                                          const Vector<Scalar>& centres) const {
    Vector<double> squares(x.size());
    for_each([&](Index i, Index c) { squares[i] = known[i] * abs2(x[i] - centres[c]); });
    return squares;
  }

  // The standard deviations, from those.
  [[nodiscard]] Vector<double> spreads(const Vector<double>& squares) const {
    Vector<double> own = sums(squares);
    for (Index c = 0; c < count(); ++c) own[c] = std::sqrt(own[c] / std::max(counts[c], 1.0));
    return own;
  }

  Vector<double> counts;
};

// A factor for each output times one for each input: no other scale keeps the rank. The channels
// have this shape, and each side has some of its axes.
inline Vector<double> separable_scales(const Vector<double>& spreads, const Vector<double>& counts,
                                       const Extents& shape, const std::vector<Axes>& sides) {
  const double top = spreads.maxCoeff() > 0 ? spreads.maxCoeff() : 1;
  Vector<double> scales = Vector<double>::Ones(spreads.size());
  Vector<double> squares(spreads.size());
  for (int sweep = 0; sweep < 50; ++sweep) {
    for (const Axes& side : sides) {
      const Groups lines(shape, others_than(side, std::ssize(shape)));
      for (Index c = 0; c < squares.size(); ++c)
        squares[c] = counts[c] * abs2(spreads[c] / top / scales[c]);
      const Vector<double> sums = lines.sums(squares);
      const Vector<double> totals = lines.sums(counts);
      lines.for_each([&](Index c, Index line) {
        if (sums[line] > 0) scales[c] *= std::sqrt(sums[line] / totals[line]);
      });
    }
  }
  return scaled(scales, top);
}

// What to take from each channel, and what to divide it by then. The scale is its standard
// deviation. Only a constant channel, of scale zero, loses its mean.
template <class Scalar>
struct Units {
  explicit Units(const ChannelGroups& channels)
      : offsets(Vector<Scalar>::Zero(channels.count())),
        scales(Vector<double>::Ones(channels.count())) {}

  void measure(Vector<Scalar> x, const Vector<double>& known, Index k,
               const ChannelGroups& channels, const Frame& frame) {
    Vector<double> largest = Vector<double>::Zero(channels.count());
    channels.for_each([&](Index i, Index c) {
      largest[c] = std::max({largest[c], std::abs(std::real(x[i])), std::abs(std::imag(x[i]))});
    });
    Vector<double> sizes = largest;
    for (double& size : sizes) size = binary_scale(size);
    channels.for_each([&](Index i, Index c) { x[i] /= sizes[c]; });
    const Vector<Scalar> means = channels.known_means(x);
    Vector<double> spreads = channels.spreads(channels.deviations(x, known, means));
    for (Index c = 0; c < channels.count(); ++c) {
      const bool is_flat = spreads[c] <= epsilon * std::sqrt(std::max(channels.counts[c], 8.0));
      const bool is_constant = is_flat && channels.counts[c] > static_cast<double>(k);
      spreads[c] = is_flat ? largest[c] : spreads[c] * sizes[c];
      scales[c] = is_constant ? 0 : spreads[c] > 0 ? spreads[c] : 1;
      offsets[c] = is_constant ? means[c] * sizes[c] : 0;
    }
    Extents shape = frame.shape();
    for (const Index axis : time_axes(frame)) shape[axis] = 1;
    std::vector<Axes> sides;
    for (const Axes& side : frame.channel_sides)
      if (count_of(extents_along(shape, side)) > 1) sides.push_back(side);
    if (sides.size() < 2) return;
    offsets.setZero();
    scales = separable_scales(spreads, channels.counts, shape, sides);
  }

  Vector<Scalar> offsets;
  Vector<double> scales;
};

}  // namespace isodiag::detail
