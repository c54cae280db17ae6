// ESPRIT's fit of damped exponentials to a series, from the left singular vectors of its Hankel
// matrix.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/signal/exponentials.hpp"
#include "isodiag/signal/poles.hpp"

namespace isodiag {
namespace signal {

// The sum over j of amplitudes()[j] exp(rates[j] t), for t = 0, ..., length - 1, by ascending
// frequency.
struct Exponentials {
  Vector<Complex> rates;
  // Each term at the end of the series where it is largest, which cannot underflow.
  Vector<Complex> peaks;
  Index length = 0;

  // Cycles a sample, and rates of decay.
  [[nodiscard]] Vector<double> frequencies() const { return rates.imag() / (2 * std::numbers::pi); }
  [[nodiscard]] Vector<double> dampings() const { return -rates.real(); }

  [[nodiscard]] Vector<Complex> amplitudes() const {
    Vector<Complex> at_zero = peaks;
    for (Index j = 0; j < rates.size(); ++j) {
      const Complex half = std::exp(-rates[j] * detail::anchor_of(rates[j], length) / 2.0);
      at_zero[j] = at_zero[j] * half * half;
    }
    return at_zero;
  }

  [[nodiscard]] Vector<Complex> model() const {
    detail::require(rates.size() == peaks.size() && length > 0, "each rate needs a peak");
    detail::Context context;
    return detail::sum_exponentials(rates, peaks, length, context);
  }
};

}  // namespace signal

namespace detail {

// Nothing if the poles are too close together or too large.
template <class Scalar>
std::optional<signal::Exponentials> fit_distinct_poles(const Vector<Scalar>& x,
                                                       const ConstMatrixRef<Scalar>& u,
                                                       Context& context) {
  if (!(1 - u.row(u.rows() - 1).squaredNorm() >= least_room)) return {};
  Vector<Complex> rates = shift_rates<Scalar>(u, context);
  sort_by(rates, [](Complex rate) { return std::pair(rate.imag(), -rate.real()); });
  const double scale = binary_scale(largest_part(x));
  ExponentialFit fit = fit_peaks(rates, divided(x, scale).template cast<Complex>(), context);
  if (!(fit.independence > least_independence)) return {};
  rescale(fit.peaks, scale);
  return signal::Exponentials{std::move(rates), std::move(fit.peaks), x.size()};
}

}  // namespace detail

namespace signal {

// One exponential for each column of U, the orthonormal left vectors of values that stand above
// rounding error. A real sinusoid takes two.
template <RealOrComplex Scalar>
Exponentials fit_exponentials(const Vector<Scalar>& series, const Matrix<Scalar>& U,
                              const Options& options = {}) {
  detail::require(U.cols() > 0 && U.cols() < U.rows() && U.rows() + U.cols() - 1 <= series.size(),
                  "U must be left singular vectors of the series, with more rows than columns");
  detail::require_finite(series, "the series");
  detail::Context context(options);
  detail::require(
      (detail::gram_matrix<Scalar>(U, context) - Matrix<Scalar>::Identity(U.cols(), U.cols()))
              .norm() <= 1e-6,
      "the columns of U must be orthonormal");
  if (auto fit = detail::fit_distinct_poles<Scalar>(series, U, context)) return *std::move(fit);
  throw ConvergenceError(
      "the poles are repeated or nearly infinite; remove the series' trend or its spikes, or take "
      "fewer vectors");
}

}  // namespace signal
}  // namespace isodiag
