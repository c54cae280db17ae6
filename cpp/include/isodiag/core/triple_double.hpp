// Numbers of about 159 bits as unevaluated sums of three doubles. An operation's error is about
// 2^-156 of the size of its operands, and it costs five times as much as at 106 bits.
#pragma once

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

template <class Real>
struct TripleDouble {
  using Pair = DoubleDouble<Real>;

  Real high{0};
  Real middle{0};
  Real low{0};

  TripleDouble() = default;
  explicit TripleDouble(Real value) : high(value) {}
  TripleDouble(Real first, Real second, Real third) : high(first), middle(second), low(third) {}

  friend TripleDouble operator+(const TripleDouble& a, const TripleDouble& b) {
    const Pair highs = Pair::exact_sum(a.high, b.high);
    const Pair middles = Pair::exact_sum(a.middle, b.middle);
    const Pair carry = Pair::exact_sum(highs.low, middles.high);
    // Twice, because the leading parts may cancel.
    const Pair top = Pair::exact_sum(highs.high, carry.high);
    const Pair rest = Pair::exact_sum(top.low, a.low + b.low + middles.low + carry.low);
    const Pair lead = Pair::exact_sum(top.high, rest.high);
    const Pair tail = Pair::exact_sum(lead.low, rest.low);
    return {lead.high, tail.high, tail.low};
  }
  friend TripleDouble operator-(const TripleDouble& a) { return {-a.high, -a.middle, -a.low}; }
  friend TripleDouble operator-(const TripleDouble& a, const TripleDouble& b) { return a + -b; }

  friend TripleDouble operator*(const TripleDouble& a, const TripleDouble& b) {
    const Pair lead = Pair::exact_product(a.high, b.high);
    const Pair left = Pair::exact_product(a.high, b.middle);
    const Pair right = Pair::exact_product(a.middle, b.high);
    const Pair crossed = Pair::exact_sum(left.high, right.high);
    const Pair second = Pair::exact_sum(lead.low, crossed.high);
    return {lead.high, second.high,
            second.low + crossed.low + left.low + right.low + a.high * b.low + a.middle * b.middle +
                a.low * b.high};
  }

  friend TripleDouble operator*(const TripleDouble& a, Real b) { return a * TripleDouble(b); }

  friend TripleDouble operator/(TripleDouble a, const TripleDouble& b) {
    TripleDouble quotient;
    for (int digit = 0; digit < 4; ++digit) {
      const TripleDouble part(rounded(a) / rounded(b));
      quotient = quotient + part;
      a = a - b * part;
    }
    return quotient;
  }

  friend Real rounded(const TripleDouble& x) { return x.high + (x.middle + x.low); }
};

}  // namespace isodiag::detail
