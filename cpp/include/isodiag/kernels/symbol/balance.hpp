// The similarity that takes a Toeplitz matrix nearest to a normal one. With D = diag(rho^i), lag k
// of D A D^-1 is rho^k t_k, so the structure stays, and the rho of the least Frobenius norm follows
// from the lags alone.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "isodiag/core/budget.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The log(rho) that makes the sum of exp(logs + 2 lags log(rho)) least, by Newton's method within a
// bracket. It is infinite if all terms are on one side of lag zero. A log may be minus infinity.
inline double balancing_rate(const Vector<double>& logs, const Vector<double>& lags) {
  // The logarithm of one side's part in the derivative, and its own derivative.
  const auto side = [&](double sign, double rate) {
    double largest = -forever;
    for (Index k = 0; k < logs.size(); ++k) {
      if (sign * lags[k] > 0) largest = std::max(largest, logs[k] + 2 * lags[k] * rate);
    }
    std::array<double, 2> sums{};
    for (Index k = 0; k < logs.size(); ++k) {
      if (sign * lags[k] <= 0) continue;
      const double term = sign * lags[k] * std::exp(logs[k] + 2 * lags[k] * rate - largest);
      sums = {sums[0] + term, sums[1] + 2 * lags[k] * term};
    }
    return std::array{largest == -forever ? largest : largest + std::log(sums[0]),
                      sums[1] / sums[0]};
  };
  double rate = 0;
  double low = -forever;
  double high = forever;
  for (int step = 0; step < 100; ++step) {
    const auto below = side(1, rate);
    const auto above = side(-1, rate);
    const double excess = below[0] - above[0];
    if (std::isinf(excess)) return -excess;
    if (!(std::abs(excess) >= 1e-4)) break;
    (excess > 0 ? high : low) = rate;
    const double newton = rate - excess / (below[1] - above[1]);
    rate = low < newton && newton < high ? newton : (low + high) / 2;
  }
  return rate;
}

// x rho^lag. Powers of one rounded number keep it a similarity, and half a power is in range where
// the result is.
inline Complex times_power(Complex x, double rate, Index lag) {
  if (x == 0.0) return x;
  const double half = std::pow(std::exp(rate / 2), static_cast<double>(lag));
  return x * half * half;
}

// The series t_{1-n}, ..., t_{n-1} of a Toeplitz matrix, unless that gains nothing or has no end.
// Tells whether it has changed.
inline bool balance_toeplitz(Vector<Complex>& series) {
  const Index n = (series.size() + 1) / 2;
  const Vector<double> lags = Vector<double>::LinSpaced(series.size(), 1 - n, n - 1);
  const Vector<double> logs = 2 * series.array().abs().log() + (n - lags.array().abs()).log();
  const double rate = balancing_rate(logs, lags);
  if (!std::isfinite(rate) || std::abs(rate) * static_cast<double>(n) < 1) return false;
  for (Index k = 0; k < series.size(); ++k) series[k] = times_power(series[k], rate, k + 1 - n);
  return true;
}

}  // namespace isodiag::detail
