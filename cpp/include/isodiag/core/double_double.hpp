// Numbers of about 106 bits as unevaluated sums of two doubles (Dekker's arithmetic), for one
// double or for SIMD lanes of them. An operation's error is about 2^-104 of the size of its
// operands.
#pragma once

#include <array>
#include <cfloat>
#include <cmath>
#include <stdexcept>

#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// False only where the compiler is known to have no fused instruction, and so cannot contract.
#if defined(__x86_64__) && !defined(__FMA__) && !defined(__FMA4__) && !defined(__AVX512F__)
inline constexpr bool may_fuse = false;
#else
inline constexpr bool may_fuse = true;
#endif

// a b + c with one rounding. xsimd::fma rounds twice on some targets that have the instruction.
XSIMD_INLINE double fused(double a, double b, double c) { return std::fma(a, b, c); }
XSIMD_INLINE Lanes fused(Lanes a, Lanes b, Lanes c) {
#if defined(__AVX512F__) && !defined(XSIMD_DEFAULT_ARCH)
  return _mm512_fmadd_pd(a, b, c);
#elif defined(__FMA__) && defined(__AVX2__) && !defined(XSIMD_DEFAULT_ARCH)
  return _mm256_fmadd_pd(a, b, c);
#else
  std::array<std::array<double, lane_count>, 3> x;
  a.store_unaligned(x[0].data());
  b.store_unaligned(x[1].data());
  c.store_unaligned(x[2].data());
  for (Index i = 0; i < lane_count; ++i) x[2][i] = std::fma(x[0][i], x[1][i], x[2][i]);
  return Lanes::load_unaligned(x[2].data());
#endif
}

template <class Real>
struct DoubleDouble {
  Real high{0};
  Real low{0};

  DoubleDouble() = default;
  explicit DoubleDouble(Real value) : high(value) {}
  DoubleDouble(Real high_part, Real low_part) : high(high_part), low(low_part) {}

  XSIMD_INLINE static DoubleDouble exact_sum(Real a, Real b) {
    const Real sum = a + b;
    const Real from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }

  XSIMD_INLINE static DoubleDouble exact_product(Real a, Real b) {
    if constexpr (may_fuse) {
      // Written as a fused operation, the rounded product cannot be contracted into a later sum.
      const Real product = fused(a, b, Real(0));
      return {product, fused(a, b, -product)};
    } else {
      const auto halve = [](Real x) {
        const Real spread = x * 134217729.0;
        const Real upper = spread - (spread - x);
        return DoubleDouble(upper, x - upper);
      };
      const DoubleDouble x = halve(a);
      const DoubleDouble y = halve(b);
      const Real product = a * b;
      return {product, x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low};
    }
  }

  XSIMD_INLINE static DoubleDouble normalized(Real large, Real small) {
    const Real sum = large + small;
    return {sum, small - (sum - large)};
  }

  XSIMD_INLINE friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble sum = exact_sum(a.high, b.high);
    return normalized(sum.high, sum.low + (a.low + b.low));
  }
  XSIMD_INLINE friend DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }
  XSIMD_INLINE friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }

  // A product is left unnormalised: its low part is already a few ulps of the high part at most.
  XSIMD_INLINE friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble product = exact_product(a.high, b.high);
    return {product.high, product.low + a.high * b.low + a.low * b.high};
  }
  XSIMD_INLINE friend DoubleDouble operator*(DoubleDouble a, Real b) {
    const DoubleDouble product = exact_product(a.high, b);
    return {product.high, product.low + a.low * b};
  }

  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const Real quotient = a.high / b.high;
    return normalized(quotient, (a - b * quotient).high / b.high);
  }

  [[nodiscard]] Real rounded() const { return high + low; }
};

using Wide = DoubleDouble<double>;

// Throws if the compiler's flags or the rounding direction have broken this arithmetic.
inline void require_exact_arithmetic() {
  using Number = DoubleDouble<Lanes>;
  const volatile double opaque = 1 + 0x1p-30;
  const Lanes x(opaque);
  const Lanes tiny = x * 0x1p-70;
  const Number above = Number::exact_sum(x, tiny);
  const Number below = Number::exact_sum(x, -tiny);
  bool holds = xsimd::all(above.high == below.high && above.low == tiny && below.low == -tiny &&
                          Number::exact_product(x, x).low == Lanes(0x1p-60));
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || FLT_EVAL_METHOD == 2
  holds = false;  // Other expressions may be rearranged where these are not.
#endif
  if (!holds) {
    throw std::runtime_error(
        "this method needs IEEE arithmetic that rounds to nearest; build without -ffast-math and "
        "the flags that it implies");
  }
}

// One step of Newton's method from the root in doubles; x must be positive.
inline Wide square_root(Wide x) {
  const double guess = std::sqrt(x.high);
  return Wide::normalized(guess, (x - Wide::exact_product(guess, guess)).high / (2 * guess));
}

// A plain number is its own rounding.
inline Lanes rounded(Lanes x) { return x; }
template <class Real>
Real rounded(DoubleDouble<Real> x) {
  return x.rounded();
}

}  // namespace isodiag::detail
