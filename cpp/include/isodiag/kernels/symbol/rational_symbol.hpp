// The Laurent coefficients t_k of c(z) / (a(z) a(1/z)), at 159 bits.
//
// Frederix, Gemignani and Van Barel split the symbol by a Jury system J, and lose cond(J) digits.
// Here the Schur-Cohn recursion gives the coefficients of 1 / (a(z) a(1/z)), and tests the zeros of
// a on the way; a convolution with c follows. Nothing is divided by a's last coefficient. The extra
// precision absorbs the conditioning. A second run at 106 bits, whose errors are some 2^50 times
// as large, checks that it has: two runs at one precision can make the same error.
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
#include "isodiag/core/triple_double.hpp"

namespace isodiag::detail {

using Widest = TripleDouble<double>;
using WidePolynomial = std::vector<Wide>;
using WidestPolynomial = std::vector<Widest>;

inline WidePolynomial shortened(const WidestPolynomial& p) {
  WidePolynomial result;
  result.reserve(p.size());
  for (const Widest& x : p) result.push_back(Wide::exact_sum(x.high, x.middle) + Wide(x.low));
  return result;
}

// The coefficients are those of the vector times 2^exponent.
struct ScaledPolynomial {
  WidestPolynomial coefficients;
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
  ScaledPolynomial c{.coefficients = WidestPolynomial(size), .exponent = 2 * b.exponent + exponent};
  for (std::size_t lag = 0; lag < size; ++lag) {
    Widest sum;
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
  [[nodiscard]] WidePolynomial recurrence() const { return shortened(monic(a_)); }

  // The first `count` coefficients, divided by `scale`.
  [[nodiscard]] WidePolynomial coefficients(Index count, double scale) const {
    WidePolynomial t = shortened(expand(c_, a_, count));
    const int exponent = exponent_ - std::ilogb(scale);
    for (Wide& entry : t)
      entry = {std::ldexp(entry.high, exponent), std::ldexp(entry.low, exponent)};
    return t;
  }

  [[nodiscard]] Vector<double> first_column(Index n) const {
    require(n >= 1, "n must be at least 1");
    const WidestPolynomial t = expand(c_, a_, n);
    const WidePolynomial check = expand(shortened(c_), shortened(a_), n);
    // Errors of one sign may add up along a row, whereas the norm is at least that of a column.
    double difference = 0;
    double square = 0;
    Vector<double> column(n);
    for (Index k = 0; k < n; ++k) {
      difference += std::abs(rounded(check[k]) - rounded(t[k]));
      square += abs2(rounded(t[k]));
      column[k] = std::ldexp(rounded(t[k]), exponent_);
    }
    // This leaves a factor of 2^10 for a second run that is better than it deserves.
    if (!(difference <= 0x1p-12 * std::sqrt(square))) {
      throw ConvergenceError(
          "the zeros of the denominator crowd the unit circle so closely that even 159-bit "
          "arithmetic cannot vouch for the entries; cancel common factors or lower the order");
    }
    if (!column.allFinite()) throw std::overflow_error("the entries exceed the range of a double");
    return column;
  }

 private:
  static Vector<double> narrow(const WidestPolynomial& p, int exponent) {
    Vector<double> result(std::ssize(p));
    for (Index j = 0; j < result.size(); ++j) result[j] = std::ldexp(rounded(p[j]), exponent);
    return result;
  }

  template <class Number>
  static std::vector<Number> monic(std::vector<Number> a) {
    const Number lead = a.front();
    for (Number& coefficient : a) coefficient = coefficient / lead;
    return a;
  }

  // -sum_{j >= 1} a_j x_{k-j}
  template <class Number>
  static Number predict(const std::vector<Number>& a, const std::vector<Number>& x, std::size_t k) {
    Number sum;
    for (std::size_t j = 1; j < a.size(); ++j) sum = sum - a[j] * x[k - j];
    // Far below any entry that matters, and above the slow subnormal numbers.
    return std::abs(sum.high) < 1e-200 ? Number() : sum;
  }

  // The first `count` >= a.size() coefficients of 1 / (a(z) a(1/z)).
  template <class Number>
  static std::vector<Number> all_pole_coefficients(const std::vector<Number>& a,
                                                   std::size_t count) {
    constexpr const char* unstable =
        "the denominator has a zero on or inside the unit circle (to within rounding), so the "
        "symbol has no such expansion; an ARMA process must be stationary";
    require(a.front().high != 0, unstable);
    std::vector<std::vector<Number>> predictors(a.size());
    predictors.back() = monic(a);
    Number error = a.front() * a.front();
    for (std::size_t m = a.size() - 1; m > 0; --m) {
      const std::vector<Number>& upper = predictors[m];
      const Number shrink = Number(1) - upper[m] * upper[m];
      require(shrink.high > 16 * epsilon, unstable);
      const Number growth = Number(1) / shrink;
      for (std::size_t j = 0; j < m; ++j) {
        predictors[m - 1].push_back((upper[j] - upper[m] * upper[m - j]) * growth);
      }
      error = error * shrink;
    }
    std::vector<Number> gamma(count);
    gamma[0] = Number(1) / error;
    for (std::size_t k = 1; k < count; ++k) {
      gamma[k] = predict(predictors[std::min(k, a.size() - 1)], gamma, k);
    }
    return gamma;
  }

  template <class Number>
  [[nodiscard]] std::vector<Number> expand(const std::vector<Number>& c,
                                           const std::vector<Number>& a, Index count) const {
    const Index l = std::ssize(c) - 1;
    const std::vector<Number> gamma = all_pole_coefficients(a, order() + l + 1);
    const std::vector<Number> recurrence = monic(a);
    std::vector<Number> t(count);
    // After as many zeros as the recurrence has terms, all are zero.
    for (Index k = 0, zeros = 0; k < count && zeros < std::ssize(a); ++k) {
      if (k > order()) {
        t[k] = predict(recurrence, t, k);
        zeros = t[k].high == 0 ? zeros + 1 : 0;
        continue;
      }
      for (Index j = -l; j <= l; ++j) t[k] = t[k] + c[std::abs(j)] * gamma[std::abs(k - j)];
    }
    return t;
  }

  WidestPolynomial c_;
  WidestPolynomial a_;
  int exponent_;
  int a_exponent_;
};

}  // namespace isodiag::detail
