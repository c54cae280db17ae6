// Hermitian reflectors P = I - weight v v^H with v_0 = 1. The chases apply them as A <- P A P^T,
// which keeps a real or complex A symmetric and keeps its singular values.
#pragma once

#include <array>
#include <cmath>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// A tail with a smaller square is treated as zero. Matrices are scaled to order one.
inline constexpr double negligible_square = 0x1p-700;

// P takes x to (image, 0, ...), and v is x's tail times `factor`.
template <class Scalar>
struct Householder {
  Scalar image;
  Scalar factor = 0;
  double weight = 0;

  XSIMD_INLINE Householder(Scalar head, double tail_square) : image(head) {
    if (tail_square < negligible_square) return;
    const double length = std::sqrt(abs2(head) + tail_square);
    if constexpr (is_complex<Scalar>) {
      const Scalar sign = phase(head);
      const double sum = std::sqrt(abs2(head)) + length;
      image = -length * sign;
      factor = std::conj(sign) / sum;
      weight = sum / length;
    } else {
      image = -std::copysign(length, head);
      factor = 1 / (head - image);
      weight = (image - head) / image;
    }
  }
};

// A real reflector of fixed length, with its operations on small arrays.
template <int Length>
struct FixedReflector {
  using Entries = std::array<double, Length>;
  Entries v;
  double weight;

  // Returns the image of x.
  XSIMD_INLINE double aim_at(const Entries& x) {
    double tail_square = 0;
    for (int i = 1; i < Length; ++i) tail_square += x[i] * x[i];
    const Householder<double> p(x[0], tail_square);
    for (int i = 1; i < Length; ++i) v[i] = x[i] * p.factor;
    v[0] = 1;
    weight = p.weight;
    return p.image;
  }

  // x <- P x, for entries reached by x(i).
  template <class Entry>
  XSIMD_INLINE void apply(const Entry& x) const {
    double sum = x(0);
    for (int i = 1; i < Length; ++i) sum += v[i] * x(i);
    sum *= weight;
    x(0) -= sum;
    for (int i = 1; i < Length; ++i) x(i) -= sum * v[i];
  }

  // S <- P S P, for the lower triangle reached by s(i, j).
  template <class Entry>
  XSIMD_INLINE void apply_both_sides(const Entry& s) const {
    Entries w;
#pragma GCC unroll 8
    for (int i = 0; i < Length; ++i) {
      double sum = s(i, 0);
      for (int j = 1; j < Length; ++j) sum += (j <= i ? s(i, j) : s(j, i)) * v[j];
      w[i] = weight * sum;
    }
    double half = w[0];
    for (int i = 1; i < Length; ++i) half += w[i] * v[i];
    half *= weight / 2;
    for (int i = 0; i < Length; ++i) w[i] -= half * v[i];
#pragma GCC unroll 8
    for (int j = 0; j < Length; ++j) {
      for (int i = j; i < Length; ++i) s(i, j) = s(i, j) - v[i] * w[j] - w[i] * v[j];
    }
  }
};

}  // namespace isodiag::detail
