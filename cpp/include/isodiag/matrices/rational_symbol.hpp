// The Laurent coefficients t_k of c(z) / (a(z) a(1/z)), at 106 bits.
//
// Frederix, Gemignani and Van Barel split the symbol by a Jury system J, and lose cond(J) digits.
// Here the Schur-Cohn recursion gives the coefficients of 1 / (a(z) a(1/z)), and tests the zeros of
// a on the way; a convolution with c follows. Nothing is divided by a's last coefficient. The extra
// precision absorbs the conditioning, and a second run with other rounding errors checks that it
// has.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <vector>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

using Wide = DoubleDouble<double>;
using WidePolynomial = std::vector<Wide>;

// The coefficients are those of the vector times 2^exponent.
struct ScaledPolynomial {
  WidePolynomial coefficients;
  int exponent = 0;
};

// Without its trailing zeros, and scaled to order one.
inline ScaledPolynomial widen(const Vector<double>& coefficients, const char* name) {
  if (coefficients.size() == 0) throw std::invalid_argument(std::string(name) + " is empty");
  require_finite(coefficients, name);
  const double scale = binary_scale(largest_part(coefficients));
  ScaledPolynomial result{.coefficients = {}, .exponent = std::ilogb(scale)};
  for (const double c : coefficients) result.coefficients.emplace_back(c / scale);
  while (result.coefficients.size() > 1 && result.coefficients.back().high == 0) {
    result.coefficients.pop_back();
  }
  return result;
}

// The symmetric numerator variance b(z) b(1/z) of a moving average.
inline ScaledPolynomial moving_average_numerator(const ScaledPolynomial& b, double variance) {
  require(std::isfinite(variance) && variance >= 0, "variance must be finite and not negative");
  int exponent = 0;
  const double mantissa = std::frexp(variance, &exponent);
  const std::size_t size = b.coefficients.size();
  ScaledPolynomial c{.coefficients = WidePolynomial(size), .exponent = 2 * b.exponent + exponent};
  for (std::size_t lag = 0; lag < size; ++lag) {
    Wide sum;
    for (std::size_t j = lag; j < size; ++j)
      sum = sum + b.coefficients[j] * b.coefficients[j - lag];
    c.coefficients[lag] = sum * mantissa;
  }
  return c;
}

class RationalSymbol {
 public:
  RationalSymbol(const ScaledPolynomial& c, const ScaledPolynomial& a)
      : c_(c.coefficients),
        a_(a.coefficients),
        exponent_(c.exponent - 2 * a.exponent),
        a_exponent_(a.exponent) {
    require_exact_arithmetic();
  }

  // max(l, q), and at least one: the rank of the blocks below the diagonal.
  [[nodiscard]] Index order() const {
    return std::max<Index>({std::ssize(c_) - 1, std::ssize(a_) - 1, 1});
  }

  // Rounded to doubles, and without trailing zeros.
  [[nodiscard]] Vector<double> numerator() const { return narrow(c_, exponent_ + 2 * a_exponent_); }
  [[nodiscard]] Vector<double> denominator() const { return narrow(a_, a_exponent_); }

  // a / a_0. For k > order(), sum_j recurrence_j t_{k-j} = 0.
  [[nodiscard]] WidePolynomial recurrence() const { return monic(a_); }

  // The first `count` coefficients, divided by `scale`.
  [[nodiscard]] WidePolynomial coefficients(Index count, double scale) const {
    WidePolynomial t = expand(a_, count);
    const int exponent = exponent_ - std::ilogb(scale);
    for (Wide& entry : t)
      entry = {std::ldexp(entry.high, exponent), std::ldexp(entry.low, exponent)};
    return t;
  }

  [[nodiscard]] Vector<double> first_column(Index n) const {
    require(n >= 1, "n must be at least 1");
    const WidePolynomial t = expand(a_, n);
    const Wide nudge(0.9128709291752769);
    WidePolynomial nudged = a_;
    for (Wide& coefficient : nudged) coefficient = coefficient * nudge * nudge;
    const WidePolynomial check = expand(nudged, n);
    const Wide factor = nudge * nudge * nudge * nudge;
    // Errors of one sign may add up along a row, whereas the norm is at least that of a column.
    double error = 0;
    double square = 0;
    Vector<double> column(n);
    for (Index k = 0; k < n; ++k) {
      error += std::abs((check[k] * factor - t[k]).high);
      square += abs2(t[k].high);
      column[k] = std::ldexp(t[k].rounded(), exponent_);
    }
    if (!(error <= std::max(4.0, root(n)) * epsilon * std::sqrt(square))) {
      throw ConvergenceError(
          "the zeros of the denominator crowd the unit circle so closely that even 106-bit "
          "arithmetic cannot give the entries; cancel common factors or lower the order");
    }
    if (!column.allFinite()) throw std::overflow_error("the entries exceed the range of a double");
    return column;
  }

 private:
  static Vector<double> narrow(const WidePolynomial& p, int exponent) {
    Vector<double> result(std::ssize(p));
    for (Index j = 0; j < result.size(); ++j) result[j] = std::ldexp(p[j].rounded(), exponent);
    return result;
  }

  static WidePolynomial monic(WidePolynomial a) {
    const Wide lead = a.front();
    for (Wide& coefficient : a) coefficient = coefficient / lead;
    return a;
  }

  // -sum_{j >= 1} a_j x_{k-j}
  static Wide predict(const WidePolynomial& a, const WidePolynomial& x, std::size_t k) {
    Wide sum;
    for (std::size_t j = 1; j < a.size(); ++j) sum = sum - a[j] * x[k - j];
    // Far below any entry that matters, and above the slow subnormal numbers.
    return std::abs(sum.high) < 1e-250 ? Wide() : sum;
  }

  // The first `count` >= a.size() coefficients of 1 / (a(z) a(1/z)).
  static WidePolynomial all_pole_coefficients(const WidePolynomial& a, std::size_t count) {
    constexpr const char* unstable =
        "the denominator has a zero on or inside the unit circle (to within rounding), so the "
        "symbol has no such expansion; an ARMA process must be stationary";
    require(a.front().high != 0, unstable);
    std::vector<WidePolynomial> predictors(a.size());
    predictors.back() = monic(a);
    Wide error = a.front() * a.front();
    for (std::size_t m = a.size() - 1; m > 0; --m) {
      const WidePolynomial& upper = predictors[m];
      const Wide shrink = Wide(1) - upper[m] * upper[m];
      require(shrink.high > 16 * epsilon, unstable);
      for (std::size_t j = 0; j < m; ++j) {
        predictors[m - 1].push_back((upper[j] - upper[m] * upper[m - j]) / shrink);
      }
      error = error * shrink;
    }
    WidePolynomial gamma(count);
    gamma[0] = Wide(1) / error;
    for (std::size_t k = 1; k < count; ++k) {
      gamma[k] = predict(predictors[std::min(k, a.size() - 1)], gamma, k);
    }
    return gamma;
  }

  [[nodiscard]] WidePolynomial expand(const WidePolynomial& a, Index count) const {
    const Index l = std::ssize(c_) - 1;
    const WidePolynomial gamma = all_pole_coefficients(a, order() + l + 1);
    const WidePolynomial recurrence = monic(a);
    WidePolynomial t(count);
    for (Index k = 0; k < count; ++k) {
      if (k > order()) {
        t[k] = predict(recurrence, t, k);
        continue;
      }
      for (Index j = -l; j <= l; ++j) t[k] = t[k] + c_[std::abs(j)] * gamma[std::abs(k - j)];
    }
    return t;
  }

  WidePolynomial c_;
  WidePolynomial a_;
  int exponent_;
  int a_exponent_;
};

}  // namespace isodiag::detail
