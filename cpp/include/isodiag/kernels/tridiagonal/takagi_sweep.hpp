// One implicit QR step on K conj(K), done on the complex symmetric tridiagonal K itself in O(n)
// operations (Luk and Qiao, "A Fast Singular Value Algorithm for Hankel Matrices", Algorithm 3).
//
// Each step is K <- P K P^T with a Hermitian reflector P of order 3, which takes K conj(K) to
// P K conj(K) P. The first P maps the first column of K conj(K) - shift to a multiple of e_1; the
// others chase the bulge. Here a is the diagonal of K and b its off-diagonal.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"

namespace isodiag::detail {

using Triple = std::array<Complex, 3>;

// P = I - weight v v^H with v = (1, v1, v2).
struct Reflector {
  using Scalar = Complex;
  static constexpr Index width = 3;

  Index column = 0;
  double weight = 0;
  Complex v1;
  Complex v2;

  // The reflector that takes x to (image, 0, 0).
  static Reflector zeroing(Index column, const Triple& x, Complex& image) {
    constexpr double tiny = 0x1p-900;
    const double head_square = abs2(x[0]);
    const double tail_square = abs2(x[1]) + abs2(x[2]);
    if (tail_square < tiny / epsilon / epsilon) [[unlikely]] {
      image = x[0];
      return {.column = column, .weight = 0, .v1 = 0, .v2 = 0};
    }
    const double length = std::sqrt(head_square + tail_square);
    const double head = std::sqrt(head_square);
    const Complex sign = head_square < tiny ? 1 : x[0] / head;
    const Complex factor = std::conj(sign) / (head + length);
    image = -length * sign;
    return {.column = column,
            .weight = 1 + head / length,
            .v1 = times(x[1], factor),
            .v2 = times(x[2], factor)};
  }

  // Rows x of the panel become x P.
  void apply(Lanes* panel) const {
    constexpr Index step = panel_vectors;
    const Lanes scale(weight);
    const Lanes v1_real(v1.real());
    const Lanes v1_imag(v1.imag());
    const Lanes v2_real(v2.real());
    const Lanes v2_imag(v2.imag());
    for (Lanes* x = panel; x < panel + step; ++x) {
      const Lanes real = scale * (x[0] + x[2 * step] * v1_real - x[3 * step] * v1_imag +
                                  x[4 * step] * v2_real - x[5 * step] * v2_imag);
      const Lanes imag = scale * (x[step] + x[2 * step] * v1_imag + x[3 * step] * v1_real +
                                  x[4 * step] * v2_imag + x[5 * step] * v2_real);
      x[0] -= real;
      x[step] -= imag;
      x[2 * step] = x[2 * step] - real * v1_real - imag * v1_imag;
      x[3 * step] = x[3 * step] - imag * v1_real + real * v1_imag;
      x[4 * step] = x[4 * step] - real * v2_real - imag * v2_imag;
      x[5 * step] = x[5 * step] - imag * v2_real + real * v2_imag;
    }
  }
};

// The eigenvalue of the trailing 3 x 3 block of K conj(K) next to its last diagonal entry, by
// Laguerre's iteration from that entry.
inline double takagi_shift(const Complex* a, const Complex* b, Index first, Index last) {
  const Index m = last - 2;
  const double corner = abs2(b[m + 1]) + abs2(a[last]);
  const double d0 = (m > first ? abs2(b[m - 1]) : 0) + abs2(a[m]) + abs2(b[m]) - corner;
  const double d1 = abs2(b[m]) + abs2(a[m + 1]) - abs2(a[last]);
  const Complex g10 = times_conj(b[m], a[m]) + times_conj(a[m + 1], b[m]);
  const Complex g21 = times_conj(b[m + 1], a[m + 1]) + times_conj(a[last], b[m + 1]);
  const Complex g20 = times_conj(b[m + 1], b[m]);
  // The characteristic polynomial is t^3 - trace t^2 + minors t - determinant.
  const double trace = d0 + d1;
  const double minors = d0 * d1 - abs2(g10) - abs2(g21) - abs2(g20);
  const double determinant =
      2 * times_conj(times(g21, g10), g20).real() - d0 * abs2(g21) - d1 * abs2(g20);
  double t = 0;
  for (int iteration = 0; iteration < 8; ++iteration) {
    const double value = ((t - trace) * t + minors) * t - determinant;
    const double slope = (3 * t - 2 * trace) * t + minors;
    const double spread = std::max(0.0, 4 * slope * slope - 6 * value * (6 * t - 2 * trace));
    const double divisor = slope + std::copysign(std::sqrt(spread), slope);
    if (divisor == 0) break;
    const double correction = 3 * value / divisor;
    t -= correction;
    if (std::abs(correction) <= 1e-5 * std::abs(t)) break;
  }
  return corner + t;
}

// The top of the first column of K conj(K) - shift.
inline Triple shifted_column(const Complex* a, const Complex* b, Index first, double shift) {
  return {abs2(a[first]) + abs2(b[first]) - shift,
          times_conj(b[first], a[first]) + times_conj(a[first + 1], b[first]),
          times_conj(b[first + 1], b[first])};
}

// Reflects x onto e_1 and restores tridiagonal form in rows first to last, at least three.
inline void takagi_sweep(Complex* a, Complex* b, Index first, Index last, Triple x,
                         Accumulator<Reflector>& vectors) {
  // The lower triangle of the 3 x 3 block that the reflector meets from both sides.
  Complex s00 = a[first];
  Complex s10 = b[first];
  Complex s20 = 0;
  Complex s11 = a[first + 1];
  Complex s21 = b[first + 1];
  Complex s22 = a[first + 2];
  for (Index k = first; k < last; ++k) {
    Complex image;
    const Reflector p = Reflector::zeroing(k, x, image);
    if (k > first) b[k - 1] = image;
    // P S P^T = S - v w^T - w v^T.
    Complex w0 = p.weight * (s00 + times_conj(s10, p.v1) + times_conj(s20, p.v2));
    Complex w1 = p.weight * (s10 + times_conj(s11, p.v1) + times_conj(s21, p.v2));
    Complex w2 = p.weight * (s20 + times_conj(s21, p.v1) + times_conj(s22, p.v2));
    const Complex half = p.weight / 2 * (w0 + times_conj(w1, p.v1) + times_conj(w2, p.v2));
    w0 -= half;
    w1 -= times(half, p.v1);
    w2 -= times(half, p.v2);

    const Complex below = k + 2 < last ? b[k + 2] : 0;
    const Complex spill = -p.weight * times_conj(below, p.v2);
    // s00 - 2 w0, as a correction that vanishes with v: the rounding error of the plain form adds
    // up over the sweeps to several times that of a real QR iteration.
    const double twice_cosine = 2 * (p.weight - 1);
    const Complex sine1 = p.weight * p.v1;
    const Complex sine2 = p.weight * p.v2;
    const Complex change1 = twice_cosine * s10 + times_conj(s11, sine1) - times(s00, sine1) +
                            2.0 * times_conj(s21, sine2);
    const Complex change2 = twice_cosine * s20 + times_conj(s22, sine2) - times(s00, sine2);
    a[k] = s00 + (times_conj(change1, sine1) + times_conj(change2, sine2));
    x = {s10 - w1 - times(p.v1, w0), s20 - w2 - times(p.v2, w0), spill};
    s00 = s11 - 2.0 * times(p.v1, w1);
    s10 = s21 - times(p.v2, w1) - times(p.v1, w2);
    s11 = s22 - 2.0 * times(p.v2, w2);
    s20 = times(spill, p.v1);
    s21 = below + times(spill, p.v2);
    s22 = k + 2 < last ? a[k + 3] : 0;
    vectors.record(p);
  }
  b[last - 1] = x[0];
  a[last] = s00;
}

}  // namespace isodiag::detail
