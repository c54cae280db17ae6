// J = W diag(values) W^T with W^T W = I, for a complex symmetric tridiagonal J (Luk and Qiao, "A
// Fast Eigenvalue Algorithm for Hankel Matrices", Algorithms 1, 4 and 5). O(n^2) operations for the
// values, and about 30 n^2 more for each row of vectors.
//
// A complex-orthogonal rotation is unbounded, and magnifies rounding errors by its norm. So a sweep
// that meets a large one is undone and repeated with another shift. The values are still only
// approximate: callers check them.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <optional>
#include <vector>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"

namespace isodiag::detail {

// Takes neighbouring columns (x, y) to (c x + s y, c y - s x), where c^2 + s^2 = 1.
struct ComplexRotation {
  using Scalar = Complex;
  static constexpr Index width = 2;

  Index column = 0;
  Complex c = 1;
  Complex s = 0;

  // The rotation that takes (x, y) to (length, 0), unless |c|^2 + |s|^2 would exceed `limit`.
  static std::optional<ComplexRotation> zeroing(Index column, Complex x, Complex y, double limit,
                                                Complex& length) {
    const double size = abs2(x) + abs2(y);
    if (size < 0x1p-400) [[unlikely]] {
      length = x;
      if (y == 0.0) return ComplexRotation{.column = column};
      const auto rotation = zeroing(column, x * 0x1p300, y * 0x1p300, limit, length);
      length *= 0x1p-300;
      return rotation;
    }
    const Complex square = times(x, x) + times(y, y);
    const double modulus = std::sqrt(abs2(square));
    if (!(size <= limit * modulus)) return std::nullopt;
    // Either square root will do.
    const double larger = std::sqrt((modulus + std::abs(square.real())) / 2);
    const double smaller = square.imag() / (2 * larger);
    length = square.real() >= 0 ? Complex(larger, smaller) : Complex(smaller, larger);
    const Complex reciprocal = std::conj(length) * (1 / modulus);
    return ComplexRotation{.column = column, .c = times(x, reciprocal), .s = times(y, reciprocal)};
  }

  void apply(Lanes* panel) const {
    constexpr Index step = panel_vectors;
    const Lanes c_real(c.real());
    const Lanes c_imag(c.imag());
    const Lanes s_real(s.real());
    const Lanes s_imag(s.imag());
    for (Lanes* at = panel; at < panel + step; ++at) {
      const Lanes x_real = at[0];
      const Lanes x_imag = at[step];
      const Lanes y_real = at[2 * step];
      const Lanes y_imag = at[3 * step];
      at[0] = c_real * x_real - c_imag * x_imag + s_real * y_real - s_imag * y_imag;
      at[step] = c_real * x_imag + c_imag * x_real + s_real * y_imag + s_imag * y_real;
      at[2 * step] = c_real * y_real - c_imag * y_imag - s_real * x_real + s_imag * x_imag;
      at[3 * step] = c_real * y_imag + c_imag * y_real - s_real * x_imag - s_imag * x_real;
    }
  }
};

// The eigenvalue of [[a, b], [b, c]] nearer to c, less c.
inline Complex wilkinson_offset(Complex a, Complex b, Complex c) {
  const Complex half_gap = (a - c) / 2.0;
  Complex spread = std::sqrt(half_gap * half_gap + b * b);
  if (times_conj(spread, half_gap).real() < 0) spread = -spread;
  return b == 0.0 ? 0 : -b * (b / (half_gap + spread));
}

// One implicit QR step on rows first to last of the matrix with diagonal a and off-diagonal b. It
// stops halfway, and returns false, at a rotation beyond the limit.
inline bool complex_orthogonal_sweep(Complex* a, Complex* b, Index first, Index last, Complex shift,
                                     double limit, std::vector<ComplexRotation>& rotations) {
  rotations.clear();
  Complex x = a[first] - shift;
  Complex bulge = b[first];
  for (Index k = first; k < last; ++k) {
    Complex length;
    const auto g = ComplexRotation::zeroing(k, x, bulge, limit, length);
    if (!g) return false;
    if (k > first) b[k - 1] = length;
    const Complex mixed = times(a[k + 1] - a[k], g->s) + 2.0 * times(b[k], g->c);
    const Complex moved = times(g->s, mixed);
    a[k] += moved;
    a[k + 1] -= moved;
    x = b[k] = times(g->c, mixed) - b[k];
    if (k + 1 < last) {
      bulge = times(g->s, b[k + 1]);
      b[k + 1] = times(g->c, b[k + 1]);
    }
    rotations.push_back(*g);
  }
  return true;
}

// Returns the values in no particular order, and multiplies `vectors` (which may be empty) by W
// from the right. Off-diagonal entries up to `threshold` count as zero.
ISODIAG_LAZY
Vector<Complex> complex_orthogonal_qr(Vector<Complex> diagonal, Vector<Complex> offdiagonal,
                                      double threshold, MatrixRef<Complex> vectors,
                                      Context& context, int sweep_limit = default_sweep_limit) {
  Complex* a = diagonal.data();
  Complex* b = offdiagonal.data();
  Accumulator<ComplexRotation> accumulator(vectors, context);
  std::vector<ComplexRotation> rotations;
  Vector<Complex> saved_diagonal(diagonal.size());
  Vector<Complex> saved_offdiagonal(offdiagonal.size());

  const auto solve_pair = [&](Index k) {
    const Complex offset = wilkinson_offset(a[k], b[k], a[k + 1]);
    Complex length;
    const auto g = ComplexRotation::zeroing(k, b[k], -offset, largest_condition, length);
    if (!g) throw defective_matrix();
    a[k] -= offset;
    a[k + 1] += offset;
    b[k] = 0;
    accumulator.record(*g);
  };

  const auto sweep = [&](Index first, Index last, int stalled) {
    if (last == first + 1) return solve_pair(first);
    const Index count = last - first;
    std::copy_n(a + first, count + 1, saved_diagonal.data());
    std::copy_n(b + first, count, saved_offdiagonal.data());
    const Complex shift = a[last] + wilkinson_offset(a[last - 1], b[last - 1], a[last]);
    // Some matrices have large rotations whatever the shift, so the limit gives way by degrees.
    double limit = 1000;
    for (int attempt = 0; limit <= 4 * largest_condition; ++attempt) {
      const bool is_exceptional = attempt > 0 || stalled % 10 == 9;
      const Complex draw(context.random().uniform(), context.random().uniform());
      // A shift that stays near the value still converges; a later one must clear the obstacle.
      const double reach = std::abs(b[last - 1]) + (attempt > 1 ? std::abs(b[first]) : 0);
      const Complex nudge = is_exceptional ? draw * reach : 0;
      if (complex_orthogonal_sweep(a, b, first, last, shift + nudge, limit, rotations)) {
        for (const ComplexRotation& g : rotations) accumulator.record(g);
        return accumulator.end_sweep();
      }
      std::copy_n(saved_diagonal.data(), count + 1, a + first);
      std::copy_n(saved_offdiagonal.data(), count, b + first);
      limit *= 4;
    }
    throw defective_matrix();
  };

  deflate_and_sweep<Complex>(offdiagonal, threshold, sweep_limit, context, sweep);
  accumulator.flush();
  return diagonal;
}

ISODIAG_SHARED(kernels, complex_orthogonal_qr<>);

}  // namespace isodiag::detail
