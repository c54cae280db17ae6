// Whether an array has an offset or a slow trend, which the signal tools treat apart.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/signal/trajectory/arrays.hpp"
#include "isodiag/signal/trajectory/frame.hpp"

namespace isodiag::detail {

// The offset of an array of order one: a mean for each index along the free axes.
template <class Scalar>
Vector<Scalar> level_of(const Vector<Scalar>& x, const Frame& frame) {
  return Groups(frame.shape(), frame.free).means(x);
}

template <class Scalar>
Vector<Scalar> without_level(const Vector<Scalar>& x, const Vector<Scalar>& level,
                             const Frame& frame) {
  return difference(x, Groups(frame.shape(), frame.free).spread(level));
}

// Whether that is so large that its triplet is best found alone.
template <class Scalar>
bool has_offset(const Vector<Scalar>& x, const Frame& frame) {
  const Vector<Scalar> level = level_of(x, frame);
  return energy_of(level) / static_cast<double>(level.size()) >
         0.99 * energy_of(x) / static_cast<double>(x.size());
}

// The side, 0 for the rows, along which an offset may vary.
inline int side_of_level(const Frame& frame) {
  return !frame.free.empty() && frame.window()[frame.free[0]] > 1 ? 0 : 1;
}

// The two vectors whose outer product is the trajectory matrix of an offset.
template <class Scalar>
std::array<Vector<Scalar>, 2> level_vectors(const Vector<Scalar>& level, const Frame& frame) {
  const int side = side_of_level(frame);
  std::array<Vector<Scalar>, 2> vectors;
  vectors[side] = Groups(frame.levels.extents(side), frame.free).spread(level);
  vectors[1 - side].setOnes(frame.levels.count(1 - side));
  return vectors;
}

// Whether a unit vector has fewer than four cycles. Means over stretches are blind to the noise
// that a loose tolerance leaves in it.
template <class Scalar>
bool is_slow(const Scalar* x, Index size) {
  constexpr double cycles = 4;
  const Index count = std::min<Index>(size, 64);
  double square = 0;
  double steps = 0;
  Scalar previous = 0;
  for (Index i = 0; i < count; ++i) {
    const Index first = i * size / count;
    const Index length = (i + 1) * size / count - first;
    const Scalar mean = sum_of(x + first, length) / static_cast<double>(length);
    square += abs2(mean);
    if (i > 0) steps += abs2(mean - previous);
    previous = mean;
  }
  const auto stretches = static_cast<double>(count);
  return square * static_cast<double>(size) >= 0.8 * stretches &&
         steps <= abs2(std::min(2 * std::numbers::pi * cycles / stretches, 0.6)) * square;
}

// The unit vector that an array mostly follows along an axis: a power step from its longest line.
template <class Scalar>
Vector<Scalar> profile_of(const Scalar* x, const Along& along) {
  // Calls body(line, position on it, entry), in the order of memory.
  const auto for_entries = [&](const auto& body) {
    const Scalar* entry = x;
    for (Index first = 0; first < along.lines(); first += along.inner) {
      for (Index t = 0; t < along.extent; ++t)
        for (Index i = 0; i < along.inner; ++i) body(first + i, t, *entry++);
    }
  };
  std::vector<double> squares(along.lines());
  for_entries([&](Index line, Index /*t*/, Scalar entry) { squares[line] += abs2(entry); });
  const Scalar* longest = x + along.start(std::ranges::max_element(squares) - squares.begin());
  std::vector<Scalar> weights(along.lines());
  for_entries([&](Index line, Index t, Scalar entry) {
    weights[line] += times(longest[t * along.inner], conj(entry));
  });
  Vector<Scalar> profile = Vector<Scalar>::Zero(along.extent);
  for_entries(
      [&](Index line, Index t, Scalar entry) { profile[t] += times(weights[line], entry); });
  const double length = std::sqrt(energy_of(profile));
  return length > 0 ? divided(profile, length) : profile;
}

// Whether two singular vectors have few cycles along every axis, in the longer one.
template <class Scalar>
bool are_slow(const Scalar* left, const Scalar* right, const Frame& frame) {
  return std::ranges::all_of(frame.varying(), [&](Index axis) {
    const int side = frame.places()[axis] >= frame.window()[axis] ? 1 : 0;
    const Along along(frame.levels.extents(side), axis);
    const Scalar* x = side == 0 ? left : right;
    return is_slow(along.lines() == 1 ? x : profile_of(x, along).data(), along.extent);
  });
}

}  // namespace isodiag::detail
