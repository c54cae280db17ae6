// Singular spectrum analysis, as in Golyandina and Zhigljavsky's book of that name: the k leading
// components of a series, of channels or of an image.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/choosing/components.hpp"
#include "isodiag/signal/forecasts.hpp"

namespace isodiag {
namespace detail {

template <class Scalar>
Components<Scalar> ssa(const Vector<Scalar>& x, std::optional<Index> k, const Frame& frame,
                       Session& session) {
  frame.require_rank(k.value_or(1));
  require_finite(x, "x");
  const double size = size_of(x);
  return at_size(leading_components(divided(x, size), k, frame, 0, session), size);
}

template <class Scalar>
Vector<double> variance_shares(const Vector<Scalar>& x, const Triplets<Scalar>& triplets) {
  const double size = size_of(x);
  const double whole = triplets.frame().norm(divided(x, size));
  const Vector<double> roots = divided(divided(triplets.values(), size), whole > 0 ? whole : 1);
  return squared_moduli(roots.data(), roots.size());
}

// The same for those after a trend that dwarfs the rest, and as shares of what that leaves.
template <class Scalar>
Vector<double> shares_after_trend(const Vector<Scalar>& given, const Triplets<Scalar>& all,
                                  Context& context) {
  if (all.count() == 0) return {};
  const double size = size_of(given);
  const Vector<Scalar> x = divided(given, size);
  const Triplets<Scalar> triplets = all.first(all.count(), size);
  const Vector<double>& values = triplets.values();
  const bool dwarfs =
      triplets.trend() < values.size() && values[0] >= 30 * values[triplets.trend()];
  const Index trend = dwarfs ? triplets.trend() : 0;
  // The matrix without the trend's triplets has a norm above that of the series without their sum,
  // and the difference of two squares gives it unless that cancels.
  double whole = abs2(triplets.frame().norm(x)) - energy_of(values.data(), trend);
  if (!(whole > 1e-9 * abs2(values[0])))
    whole =
        abs2(triplets.frame().norm(difference(x, triplets.series(first_numbers(trend), context))));
  whole = std::max(whole, energy_of(&values[trend], values.size() - trend));
  return divided(squared_moduli(&values[trend], values.size() - trend), whole > 0 ? whole : 1);
}

// A column for each.
template <class Scalar>
Matrix<Scalar> components_of(const Triplets<Scalar>& triplets, const std::vector<Index>& chosen,
                             Context& context) {
  Matrix<Scalar> columns(triplets.frame().size(), std::ssize(chosen));
  for (Index j = 0; j < columns.cols(); ++j) columns.col(j) = triplets.series({chosen[j]}, context);
  return columns;
}

template <class Scalar>
Matrix<double> weighted_correlations(const Triplets<Scalar>& triplets,
                                     const std::vector<Index>& chosen, Context& context) {
  if (chosen.empty()) return {};
  Matrix<Scalar> columns = components_of(triplets, chosen, context);
  const Index size = columns.rows();
  for (Index j = 0; j < columns.cols(); ++j) {
    const double scale = binary_scale(largest_part(&columns(0, j), size));
    for (Index t = 0; t < size; ++t)
      columns(t, j) = columns(t, j) / scale * std::sqrt(triplets.frame().multiplicities()[t]);
    const double length = std::sqrt(energy_of(&columns(0, j), size));
    if (length > 0) scale_vector<Scalar>(columns.col(j), 1 / length, context);
  }
  const Matrix<Scalar> products = gram_matrix<Scalar>(columns, context);
  Matrix<double> correlations(products.rows(), products.cols());
  for (Index i = 0; i < products.size(); ++i) {
    const double cosine = is_complex<Scalar> ? std::abs(products(i)) : std::real(products(i));
    correlations(i) = i % (products.rows() + 1) == 0 ? 1 : std::clamp(cosine, -1.0, 1.0);
  }
  return correlations;
}

// The sets that chains of correlations above the threshold join, by their first members.
inline std::vector<std::vector<Index>> groups_of(const Matrix<double>& correlations,
                                                 double threshold) {
  std::vector<Index> labels = first_numbers(correlations.cols());
  for (Index j = 0; j < correlations.cols(); ++j) {
    for (Index i = 0; i < j; ++i) {
      const Index high = std::max(labels[i], labels[j]);
      const Index low = std::min(labels[i], labels[j]);
      if (high != low && std::abs(correlations(i, j)) > threshold)
        std::ranges::replace(labels, high, low);
    }
  }
  std::vector<std::vector<Index>> groups(labels.size());
  for (Index i = 0; i < std::ssize(labels); ++i) groups[labels[i]].push_back(i);
  std::erase(groups, std::vector<Index>());
  return groups;
}

}  // namespace detail

namespace signal {

// Arrays are flat and in C order. The options of its functions give threads and cancellation.
template <RealOrComplex Scalar>
struct SSAResult {
  Vector<Scalar> series;
  Window window;
  Vector<double> singular_values;
  Matrix<Scalar> U;
  RowMajorMatrix<Scalar> Vh;
  Info info;
  Choice choice;

  // Each component's share of the matrix's sum of squares.
  [[nodiscard]] Vector<double> variance_share() const {
    return with({}, {}, [&](auto& triplets, auto& /*all*/, auto& /*session*/) {
      return detail::variance_shares(series, triplets);
    });
  }

  // The sum of a group of components.
  [[nodiscard]] Vector<Scalar> reconstruct(const Indices& indices = {},
                                           const Options& options = {}) const {
    return with(indices, options, [](auto& triplets, auto& chosen, auto& session) {
      return triplets.series(chosen, session.context);
    });
  }

  // A column for each.
  [[nodiscard]] Matrix<Scalar> components(const Indices& indices = {},
                                          const Options& options = {}) const {
    return with(indices, options, [](auto& triplets, auto& chosen, auto& session) {
      return detail::components_of(triplets, chosen, session.context);
    });
  }

  // Their weighted correlations; the moduli for complex data.
  [[nodiscard]] Matrix<double> wcorr(const Indices& indices = {},
                                     const Options& options = {}) const {
    return with(indices, options, [](auto& triplets, auto& chosen, auto& session) {
      return detail::weighted_correlations(triplets, chosen, session.context);
    });
  }

  // The components that chains of weighted correlations above the threshold join.
  [[nodiscard]] std::vector<std::vector<Index>> groups(double threshold = 0.3,
                                                       const Options& options = {}) const {
    detail::require(threshold >= 0 && threshold <= 1, "the threshold must be from 0 to 1");
    return detail::groups_of(wcorr({}, options), threshold);
  }

  // The next samples of a group. The window must move along one axis only.
  [[nodiscard]] Estimate<Scalar> forecast(Index steps, const Indices& indices = {},
                                          Forecast method = Forecast::recurrent,
                                          const Options& options = {}) const {
    return with(indices, options, [&](auto& triplets, auto& chosen, auto& session) {
      return detail::forecast(series, triplets, chosen, steps, method, session);
    });
  }

  // Bounds that hold this share of the future samples, noise included.
  [[nodiscard]] Interval<Scalar> forecast_interval(Index steps, const Indices& indices = {},
                                                   double level = 0.95,
                                                   Forecast method = Forecast::recurrent,
                                                   const Options& options = {}) const {
    return with(indices, options, [&](auto& triplets, auto& chosen, auto& session) {
      return detail::forecast_interval(series, triplets, chosen, steps, level, method, session);
    });
  }

 private:
  template <class Work>
  [[nodiscard]] auto with(const Indices& indices, const Options& options, const Work& work) const {
    const Index k = singular_values.size();
    const detail::Frame frame = detail::frame_of(window, series.size(), k);
    detail::require(
        U.rows() == frame.rows() && U.cols() == k && Vh.rows() == k && Vh.cols() == frame.cols(),
        "the vectors do not fit the series and its window");
    const detail::Triplets<Scalar> triplets(frame, U.data(), singular_values, Vh.data());
    const std::vector<Index> chosen = detail::numbers_of(indices, k);
    return detail::in_session(
        options, [&](detail::Session& session) { return work(triplets, chosen, session); });
  }
};

// Without k, the data choose it. They are not centred. `tol` is relative to the largest component
// after an offset or a trend.
template <RealOrComplex Scalar>
SSAResult<Scalar> ssa(const Vector<Scalar>& x, std::optional<Index> k = {},
                      const Window& window = {}, const Options& options = {}) {
  const detail::Frame frame = detail::frame_of(window, x.size(), k);
  auto [triplets, choice] = detail::in_session(
      options, [&](detail::Session& session) { return detail::ssa(x, k, frame, session); });
  auto& [u, values, vh, info] = triplets;
  return {x,
          {frame.shape(), frame.window()},
          std::move(values),
          std::move(u),
          std::move(vh),
          info,
          std::move(choice)};
}

// Each column is a channel, and all share the components. The arrays of the result have the shape
// (samples, channels), in C order.
template <RealOrComplex Scalar>
SSAResult<Scalar> mssa(const Matrix<Scalar>& x, std::optional<Index> k = {},
                       std::optional<Index> window = {}, const Options& options = {}) {
  return ssa(detail::flat_table(x), k,
             {{x.rows(), x.cols()}, {window.value_or((x.rows() + 1) / 2), 1}}, options);
}

}  // namespace signal
}  // namespace isodiag
