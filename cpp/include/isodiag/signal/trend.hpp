// Whether a series has an offset or a slow trend, which the signal tools treat apart.
#pragma once

#include <algorithm>
#include <numbers>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

// A mean with this share of the sum of squares is so large that its triplet is best found alone.
inline constexpr double offset_share = 0.99;

template <class Scalar>
bool has_offset(const Vector<Scalar>& series) {
  const Vector<Scalar> x = divided(series, binary_scale(largest_part(series)));
  return abs2(x.mean()) * static_cast<double>(x.size()) > offset_share * x.squaredNorm();
}

// Whether a unit vector has fewer than four cycles. Means over stretches are blind to the noise
// that a loose tolerance leaves in it.
template <class Scalar>
bool is_slow(const ConstVectorRef<Scalar>& x) {
  constexpr double cycles = 4;
  const Index count = std::min<Index>(x.size(), 64);
  double square = 0;
  double steps = 0;
  Scalar previous = 0;
  for (Index i = 0; i < count; ++i) {
    const Index first = i * x.size() / count;
    const Scalar mean = x.segment(first, (i + 1) * x.size() / count - first).mean();
    square += abs2(mean);
    if (i > 0) steps += abs2(mean - previous);
    previous = mean;
  }
  const auto stretches = static_cast<double>(count);
  return square * static_cast<double>(x.size()) >= 0.8 * stretches &&
         steps <= abs2(std::min(2 * std::numbers::pi * cycles / stretches, 0.6)) * square;
}

}  // namespace isodiag::detail
