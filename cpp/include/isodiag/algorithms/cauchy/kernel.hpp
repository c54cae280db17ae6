// An m x n Hankel matrix H with m <= n in Fourier bases. With x_a(i) = exp(-2i alpha (i + 1/2)) /
// sqrt(m), alpha = pi a / m, and y_b likewise for beta = pi b / n,
//
//   K(a, b) = x_a^T H y_b = (p_a - q_b) / sin(alpha - beta),
//
// where p and q take one DFT each. For each a, the b with the nearest angle would lose digits to
// cancellation. Those entries come from a Taylor series in alpha - beta, one DFT a term; a square
// matrix needs one term.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

namespace isodiag::detail {

// sin(pi k / period) for a whole k with |k| <= period / 2, to a few rounding errors of itself.
template <class Real>
XSIMD_INLINE Real sine_of_fraction(Real k, double pi_over_period) {
  constexpr auto taylor = [] {
    std::array<double, 11> terms{1};
    for (int i = 1; i < 11; ++i) terms[i] = -terms[i - 1] / (2 * i * (2 * i + 1));
    return terms;
  }();
  const Real x = k * pi_over_period;
  const Real square = x * x;
  Real sum(taylor[10]);
  for (int i = 9; i > 0; --i) sum = sum * square + taylor[i];
  return x + x * square * sum;
}

class CauchyKernel {
 public:
  // The series has m + n - 1 entries.
  CauchyKernel(const Vector<Complex>& series, Index m, Context& context)
      : m_(m),
        n_(series.size() + 1 - m),
        p_(generator(series, m_, context)),
        q_(m_ == n_ ? p_ : generator(series, n_, context)),
        nearest_entries_(Vector<Complex>::Zero(m)) {
    sum_nearest_entries(series, context);
  }

  [[nodiscard]] Index rows() const { return m_; }
  [[nodiscard]] Index cols() const { return n_; }
  [[nodiscard]] const Vector<Complex>& p() const { return p_; }
  [[nodiscard]] const Vector<Complex>& q() const { return q_; }

  Complex operator()(Index a, Index b) const {
    if (b == nearest(a)) return nearest_entries_[a];
    const Index period = m_ * n_;
    const Index k = a * n_ - b * m_;
    const Index reduced = std::max(std::min(k, period - k), -period - k);
    return (p_[a] - q_[b]) / sine_of_fraction(static_cast<double>(reduced),
                                              std::numbers::pi / static_cast<double>(period));
  }

 private:
  using Sum = DoubleDouble<double>;

  [[nodiscard]] Index nearest(Index a) const { return (2 * a * n_ + m_) / (2 * m_); }

  [[nodiscard]] Vector<Complex> generator(const Vector<Complex>& series, Index length,
                                          Context& context) const {
    context.poll();
    Vector<Complex> edges = -series.tail(length);
    edges.tail(length - 1) += series.head(length - 1);
    return dft(edges) * Complex(0, 0.5 / root(m_ * n_));
  }

  // With phi = n (beta - alpha) and t_j = (2j + 1 - n) / n, the entry is the sum over l of
  // exp(-i phi) (-i phi)^l / l! times the sum of h_{i+j} t_j^l exp(-2i alpha (i + j + 1)).
  void sum_nearest_entries(const Vector<Complex>& series, Context& context) {
    Vector<double> phi(m_);
    Vector<Complex> factors(m_);
    for (Index a = 0; a < m_; ++a) {
      const auto offset = static_cast<double>(nearest(a) * m_ - a * n_);
      phi[a] = std::numbers::pi * offset / static_cast<double>(m_);
      factors[a] = std::polar(1 / root(m_ * n_), -phi[a]);
    }
    const double largest = phi.cwiseAbs().maxCoeff();
    Vector<double> powers = Vector<double>::Ones(n_);
    double bound = 1;
    for (int l = 1; bound > epsilon / 8; ++l) {
      bound *= largest / l;
      context.poll();
      const Vector<Complex> sums = dft(fold(series, powers));
      for (Index a = 0; a < m_; ++a) {
        nearest_entries_[a] += times(factors[a], sums[a]);
        factors[a] = times(factors[a], Complex(0, -phi[a] / l));
      }
      for (Index j = 0; j < n_; ++j) {
        powers[j] *= static_cast<double>(2 * j + 1 - n_) / static_cast<double>(n_);
      }
    }
  }

  // Entry c is the sum of h_{i+j} weight_j over i + j + 1 = c modulo m. The sums can be long.
  [[nodiscard]] Vector<Complex> fold(const Vector<Complex>& series,
                                     const Vector<double>& weights) const {
    std::vector<std::array<Sum, 2>> sums(m_);
    Sum window;
    for (Index k = 0; k < series.size(); ++k) {
      if (k < n_) window = window + Sum(weights[k]);
      if (k >= m_) window = window - Sum(weights[k - m_]);
      const Complex term = series[k] * window.rounded();
      auto& [real, imag] = sums[(k + 1) % m_];
      real = real + Sum(term.real());
      imag = imag + Sum(term.imag());
    }
    Vector<Complex> folded(m_);
    for (Index c = 0; c < m_; ++c) folded[c] = {sums[c][0].rounded(), sums[c][1].rounded()};
    return folded;
  }

  Index m_;
  Index n_;
  Vector<Complex> p_;
  Vector<Complex> q_;
  Vector<Complex> nearest_entries_;
};

}  // namespace isodiag::detail
