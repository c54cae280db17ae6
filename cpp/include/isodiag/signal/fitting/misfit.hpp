// The signs that a model or a forecast is meaningless. Each check returns its warning, or nothing.
// The arrays have a row for each time, and a column for each channel.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/core/text.hpp"
#include "isodiag/signal/trajectory/spectrum.hpp"

namespace isodiag::detail {

// The share of the data, beyond their noise, that a model may miss; and the same after a dead time.
inline constexpr double most_misfit = 0.35;
inline constexpr double most_misfit_of_onset = 0.05;

// With straight lines between the sorted values.
inline double quantile_of(Vector<double> x, double share) {
  const double place = share * static_cast<double>(x.size() - 1);
  double* const below = x.data() + static_cast<Index>(place);
  double* const end = x.data() + x.size();
  std::nth_element(x.data(), below, end);
  const double above = below + 1 < end ? *std::min_element(below + 1, end) : *below;
  return *below + (place - std::floor(place)) * (above - *below);
}

// Data and a model of them, at order one and without the level about which the data ring.
struct Ringing {
  Ringing(Matrix<Complex> given, Matrix<Complex> fitted)
      : data(std::move(given)), residual(std::move(fitted)) {
    const double size = size_of(data);
    for (Index i = 0; i < data.size(); ++i) data(i) /= size;
    for (Index i = 0; i < residual.size(); ++i) residual(i) = data(i) - residual(i) / size;
    for (Index c = 0; c < data.cols(); ++c) {
      std::vector<std::pair<double, double>> some;
      for (Index t = 0; t < data.rows(); t += 1 + data.rows() / 256)
        some.emplace_back(data(t, c).real(), data(t, c).imag());
      const auto middle = some.begin() + std::ssize(some) / 2;
      std::nth_element(some.begin(), middle, some.end());
      for (Index t = 0; t < data.rows(); ++t) data(t, c) -= Complex(middle->first, middle->second);
    }
  }

  // How many samples are nearly silent before the signal sets in, if several are.
  [[nodiscard]] Index dead_time() const {
    const double peak = largest_modulus(data);
    std::vector<double> sizes;
    for (Index t = 0; t < data.rows(); ++t) {
      double square = 0;
      for (Index c = 0; c < data.cols(); ++c) square = std::max(square, abs2(data(t, c)));
      if (std::sqrt(square) > peak / 3) break;
      sizes.push_back(std::sqrt(square));
    }
    Index count = std::ssize(sizes);
    if (count < 3 || peak == 0) return 0;
    const Index half = (count + 1) / 2;
    const double silence = sum_of(sizes.data(), half) / static_cast<double>(half);
    if (silence > peak / 10) return 0;
    // The signal begins where it last left the level of that silence.
    while (sizes[count - 1] > 3 * silence) --count;
    return count;
  }

  // The part of the residual's sum of squares that is spread evenly in time, and has no lines.
  [[nodiscard]] double noise_energy() const {
    const Index n = residual.rows();
    const Vector<double> powers = row_powers(residual);
    Vector<double> means(std::max(n / 32, std::min<Index>(n, 3)));
    for (Index i = 0, first = 0; i < means.size(); ++i) {
      const Index size = n / means.size() + (i < n % means.size() ? 1 : 0);
      means[i] =
          sum_of(&powers[std::exchange(first, first + size)], size) / static_cast<double>(size);
    }
    // The power of noise is within a few times its local median.
    const Vector<double> spectrum = row_powers(transformed(residual, {n}));
    Vector<double> band(std::min<Index>(n, 32));
    double in_frequency = 0;
    for (Index first = 0; first < n; first += band.size()) {
      for (Index i = 0; i < band.size(); ++i) band[i] = spectrum[(first + i) % n];
      const double ceiling = 6 * quantile_of(band, 0.5);
      for (Index i = 0; i < std::min(band.size(), n - first); ++i)
        in_frequency += std::min(band[i], ceiling);
    }
    return std::min(quantile_of(means, 0.5) * static_cast<double>(n),
                    in_frequency / static_cast<double>(n));
  }

  // The norm of the residual over that of the data, with its noise and without.
  [[nodiscard]] std::pair<double, double> shares() const {
    const double whole = energy_of(data) + 1e-20 * static_cast<double>(data.size());
    const double energy = energy_of(residual);
    if (energy <= abs2(most_misfit_of_onset) * whole) return {0, 0};
    return {std::sqrt(energy / whole),
            std::sqrt(std::max(energy - 1.5 * noise_energy(), 0.0) / whole)};
  }

  // Checks for a model that misses its data, and rings where they are still silent.
  [[nodiscard]] std::string misfit_of_onset(const char* size_name, Index first = 0,
                                            double most = most_misfit) const {
    const Index count = dead_time();
    if (count == 0) return {};
    const double early = sum_of(row_powers(residual).data(), count);
    const auto [share, systematic] = shares();
    const bool is_the_cause = early > energy_of(residual) / 4;
    if (early < 4 * sum_of(row_powers(data).data(), count) ||
        systematic < (is_the_cause ? most_misfit_of_onset : most)) {
      return {};
    }
    return text("the model misses the data by ", percentage(share),
                ", and they begin with a dead time of about ", first + count,
                " samples, which takes as many poles; cut those off, or raise ", size_name);
  }

  Matrix<Complex> data;
  Matrix<Complex> residual;
};

// Checks a model's impulse responses from sample 1 on.
inline std::string misfit_of_responses(const Matrix<Complex>& data, const Matrix<Complex>& model,
                                       bool is_stable) {
  // An unstable model has its own warning.
  if (!is_finite(model) || !(size_of(model) / size_of(data) < 1e100)) return {};
  const Ringing all(data, model);
  const auto [share, systematic] = all.shares();
  if (systematic >= most_misfit_of_onset) {
    std::string onset = all.misfit_of_onset("the order", 1);
    if (!onset.empty()) return onset;
    // One response alone may be late.
    const Vector<double> missed = row_powers(transpose_of<Complex>(all.residual));
    const Index worst =
        std::max_element(missed.data(), missed.data() + missed.size()) - missed.data();
    onset = Ringing(matrix_of(&data(0, worst), data.rows(), 1),
                    matrix_of(&model(0, worst), data.rows(), 1))
                .misfit_of_onset("the order", 1, forever);
    if (!onset.empty()) return "for one of the responses, " + onset;
  }
  if (!is_stable || (systematic < most_misfit && share < 0.95)) return {};
  return text(
      "the model misses the data by ", percentage(share),
      systematic >= most_misfit
          ? "; raise the order, or cut off any dead time at their start"
          : "; they are mostly noise, so cut off the samples after the responses have died away");
}

// The factor by which the spread of a channel has steadily grown in a quarter of it.
inline double growth_of(const double* x, Index size) {
  const Index quarter = size / 4;
  if (quarter < 2) return std::ldexp(1.0, static_cast<int>(size));
  const auto spread = [&](Index from_end) {
    const Vector<double> part = vector_of(x + size - from_end * quarter, quarter);
    return quantile_of(part, 0.75) - quantile_of(part, 0.25);
  };
  const double early = spread(3);
  const double middle = spread(2);
  const double late = spread(1);
  return early > 0 && middle > 0 ? std::max(std::min(late / middle, std::sqrt(late / early)), 1.0)
                                 : 1;
}

// Checks the forecast of `fit`, which is some components of x, against the range of both.
inline std::string excess_of_forecast(const Matrix<double>& x, const Matrix<double>& fit,
                                      const Matrix<double>& ahead) {
  // How many times its range a forecast may lie from the data, beyond their own growth.
  constexpr double most_excess = 3;
  const double lengths = static_cast<double>(ahead.rows()) / static_cast<double>(x.rows());
  const double least_spread = 1e-6 * largest_modulus(x);
  double worst = 0;
  for (Index c = 0; c < ahead.cols() && ahead.rows() > 0; ++c) {
    const auto range = [c](const Matrix<double>& y) {
      const auto [low, high] = std::minmax_element(&y(0, c), &y(0, c) + y.rows());
      return std::pair(*low, *high);
    };
    const auto [low, high] = range(fit);
    const auto [lowest, highest] = range(ahead);
    const auto [bottom, top] = range(x);
    const double excess = std::max(highest - high, low - lowest) /
                          (std::max(top - bottom, high - low) + least_spread);
    if (excess > std::max(worst, most_excess) &&
        excess >
            most_excess * (1 + lengths) * std::pow(growth_of(&x(0, c), x.rows()), 5 * lengths)) {
      worst = excess;
    }
  }
  if (worst == 0) return {};
  return text(
      "the forecast leaves the range of the data by ", written(worst, 2),
      " times its width, though the data do not grow so: the recurrence of these components "
      "is unstable. Choose fewer components, a longer window or fewer steps");
}

}  // namespace isodiag::detail
