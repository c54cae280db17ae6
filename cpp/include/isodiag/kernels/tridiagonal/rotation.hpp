// Real plane rotations, and the Wilkinson shift that the sweeps built from them share.
#pragma once

#include <cmath>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"

namespace isodiag::detail {

// Takes neighbouring columns (x, y) to (c x + s y, c y - s x).
struct Rotation {
  using Scalar = double;
  static constexpr Index width = 2;

  Index column = 0;
  double c = 1;
  double s = 0;

  // The rotation that takes (x, y) to (length, 0). x and y must be far from overflow.
  static Rotation zeroing(Index column, double x, double y, double& length) {
    const double square = x * x + y * y;
    if (square < 0x1p-900) [[unlikely]] {
      if (y == 0) {
        length = x;
        return {.column = column};
      }
      const Rotation rotation = zeroing(column, x * 0x1p700, y * 0x1p700, length);
      length *= 0x1p-700;
      return rotation;
    }
    length = std::sqrt(square);
    return {.column = column, .c = x / length, .s = y / length};
  }

  void apply(Lanes* panel) const {
    const Lanes cosine(c);
    const Lanes sine(s);
    for (Index i = 0; i < panel_vectors; ++i) {
      const Lanes x = panel[i];
      const Lanes y = panel[panel_vectors + i];
      panel[i] = cosine * x + sine * y;
      panel[panel_vectors + i] = cosine * y - sine * x;
    }
  }
};

// The eigenvalue of [[a, b], [b, c]] nearer to c.
inline double wilkinson_shift(double a, double b, double c) {
  const double half_gap = (a - c) / 2;
  const double divisor = half_gap + std::copysign(std::sqrt(half_gap * half_gap + b * b), half_gap);
  return divisor == 0 ? c : c - b * b / divisor;
}

}  // namespace isodiag::detail
