// Numbers of about 106 bits as unevaluated sums of two doubles (Dekker's arithmetic), for one
// double or for SIMD lanes of them. An operation's error is about 2^-104 of the size of its
// operands.
#pragma once

#include <cmath>

#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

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
#if defined(__FMA__) || defined(__ARM_FEATURE_FMA)
    // Written as a fused operation, the rounded product cannot be contracted into a later sum.
    const Real product = xsimd::fma(a, b, Real(0));
    return {product, xsimd::fma(a, b, -product)};
#else
    // Without fused instructions the compiler cannot contract these either.
    const auto halve = [](Real x) {
      const Real spread = x * 134217729.0;
      const Real upper = spread - (spread - x);
      return DoubleDouble(upper, x - upper);
    };
    const DoubleDouble x = halve(a);
    const DoubleDouble y = halve(b);
    const Real product = a * b;
    return {product, x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low};
#endif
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

// One step of Newton's method from the root in doubles; x must be positive.
inline DoubleDouble<double> square_root(DoubleDouble<double> x) {
  using Number = DoubleDouble<double>;
  const double guess = std::sqrt(x.high);
  return Number::normalized(guess, (x - Number::exact_product(guess, guess)).high / (2 * guess));
}

// A plain number is its own rounding.
inline Lanes rounded(Lanes x) { return x; }
template <class Real>
Real rounded(DoubleDouble<Real> x) {
  return x.rounded();
}

}  // namespace isodiag::detail
