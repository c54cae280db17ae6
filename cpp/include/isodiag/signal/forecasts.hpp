// The forecasts of SSA, and bounds on the samples that they predict.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/fitting/forecast.hpp"
#include "isodiag/signal/fitting/resampling.hpp"

namespace isodiag {
namespace signal {

enum class Forecast : std::uint8_t { recurrent, vector };

}  // namespace signal

namespace detail {

// The next samples of the sum of some triplets of x, in its layout.
template <class Scalar>
signal::Estimate<Scalar> forecast(const Vector<Scalar>& given, const Triplets<Scalar>& all,
                                  const std::vector<Index>& wanted, Index steps,
                                  signal::Forecast method, Session& session) {
  const Frame& frame = all.frame();
  require(steps >= 0, "steps must not be negative");
  frame.require_shifts("a forecast");
  if (frame.moving.size() > 1) {
    throw std::invalid_argument(text("a forecast needs one axis of time, but the window ",
                                     frame.window(), " moves along the axes ", frame.moving,
                                     "; make it 1 or the whole extent along all but one"));
  }
  const double size = size_of(given);
  const Vector<Scalar> x = divided(given, size);
  const Triplets<Scalar> triplets = all.first(all.count(), size);
  const Index rank = triplets.rank(x);
  const std::vector<Index> chosen = others_than(others_than(wanted, rank), rank);
  Extents shape = frame.shape();
  shape[frame.moving[0]] = steps;
  signal::Estimate<Scalar> result{Vector<Scalar>::Zero(count_of(shape)), {}};
  if (chosen.empty()) return result;
  Continuation<Scalar> continuation(x, triplets, chosen, session);
  if (steps == 0) return result;
  const Vector<Scalar> ahead = method == signal::Forecast::vector
                                   ? continuation.by_vectors(steps)
                                   : continuation.by_recurrence(steps);
  scatter(scaled(ahead, size).data(),
          places_in_order(shape, Continuation<Scalar>::time_first(frame)), result.values.data());
  if (!is_finite(result.values))
    throw std::overflow_error(
        "the forecast grows beyond the range of a double; ask for fewer steps");
  result.warning = continuation.warning_for(ahead);
  return result;
}

// Applies a function to each real and each imaginary part.
template <class Scalar>
Vector<Scalar> for_parts(Vector<Scalar> x, double (*function)(double)) {
  auto* numbers = reinterpret_cast<double*>(x.data());
  for (Index i = 0; i < parts<Scalar> * x.size(); ++i) numbers[i] = function(numbers[i]);
  return x;
}

// The forecast of one group of components of an array of order one, repeated on other data.
template <class Scalar>
struct RepeatedForecast {
  // The group in other data is the triplets that lie most within its span.
  Vector<Scalar> from(const Vector<Scalar>& y, const Frame& frame, Index steps) const {
    const Triplets<Scalar> others(frame, leading_triplets(y, count(), frame, {}, *session));
    Vector<double> overlaps = row_powers(transpose_of<Scalar>(gathered_rows<Scalar>(
        inner_matrix<Scalar>(triplets.u(), others.u(), session->context), chosen)));
    Order group = sort_by_modulus(overlaps);
    group.resize(chosen.size());
    return forecast(y, others, group, steps, method, *session).values;
  }

  [[nodiscard]] Index count() const { return chosen.back() + 1; }

  // Those of the future samples about `centre`: that of the data about the group, plus that of the
  // forecasts from the reconstruction with fresh noise.
  Vector<Scalar> variances(const Vector<Scalar>& centre, const Extents& shape) const {
    const Frame& frame = triplets.frame();
    const auto squares = [](Vector<Scalar> y) {
      return for_parts(std::move(y), [](double part) { return part * part; });
    };
    const auto by_channel = [&](const Vector<Scalar>& y) {
      return Groups(shape, frame.channels)
          .spread(Groups(frame.shape(), frame.channels).means(squares(y)));
    };
    Vector<Scalar> total = by_channel(difference(x, triplets.series(chosen, session->context)));
    if (chosen.empty()) return total;
    Resampler<Scalar> noise(x, count(), frame, *session);
    // Fresh noise stands in for the residual, from which the components have absorbed some.
    total = difference(std::move(total), by_channel(difference(x, noise.model())));
    for (Index done = 0; done < replicates; ++done) {
      const Vector<Scalar> fresh = noise.next();
      const Vector<Scalar> ahead =
          from(added(noise.model(), 1, fresh), frame, shape[frame.moving[0]]);
      total = added(std::move(total), 1.0 / replicates,
                    added(squares(difference(ahead, centre)), 1, by_channel(fresh)));
    }
    return total;
  }

  // Tries those standard deviations on the last samples, as forecast from the ones before them.
  [[nodiscard]] std::string doubt(const Vector<Scalar>& deviations, const Extents& shape) const {
    const Frame& frame = triplets.frame();
    const Index axis = frame.moving[0];
    const Index steps = std::min(shape[axis], frame.shape()[axis] / 8);
    if (chosen.empty() || steps < 8 || frame.places()[axis] <= 2 * steps + count()) return {};
    Extents early = frame.shape();
    Extents late = early;
    early[axis] -= late[axis] = steps;
    const Vector<Scalar> ahead = from(gathered(x.data(), places_of_part(frame.shape(), early)),
                                      {early, frame.window()}, steps);
    const Vector<Scalar> truth = gathered(
        x.data(), places_of_part(frame.shape(), late, early[axis] * Along(early, axis).inner));
    const double allowed = energy_of(gathered(deviations.data(), places_of_part(shape, late)));
    const double excess = std::sqrt(energy_of(difference(ahead, truth)) /
                                    (allowed + 1e-18 * energy_of(truth) + 1e-300));
    if (!(excess > 3)) return {};
    return text("the bounds are too narrow: a forecast of the last ", steps, " samples from those ",
                "before them misses by ", written(excess, 2), " times as much as they allow. The ",
                "components do not go on as they have; try a longer window");
  }

  Vector<Scalar> x;
  Triplets<Scalar> triplets;
  std::vector<Index> chosen;  // They ascend.
  signal::Forecast method;
  Session* session;
};

template <class Scalar>
signal::Interval<Scalar> forecast_interval(const Vector<Scalar>& given, const Triplets<Scalar>& all,
                                           const std::vector<Index>& wanted, Index steps,
                                           double level, signal::Forecast method,
                                           Session& session) {
  const double factor = deviations_for(level);
  const signal::Estimate<Scalar> centre = forecast(given, all, wanted, steps, method, session);
  if (steps == 0) return {};
  const double size = size_of(given);
  RepeatedForecast<Scalar> repeated{
      divided(given, size), all.first(all.count(), size), {}, method, &session};
  const Index rank = repeated.triplets.rank(repeated.x);
  repeated.chosen = others_than(others_than(wanted, rank), rank);
  Extents shape = all.frame().shape();
  shape[all.frame().moving[0]] = steps;
  Vector<Scalar> deviations;
  try {
    deviations = for_parts(repeated.variances(divided(centre.values, size), shape),
                           [](double variance) { return std::sqrt(std::abs(variance)); });
  } catch (const std::overflow_error&) {
    deviations.setConstant(1, forever);
  }
  if (!is_finite(deviations))
    throw std::overflow_error(
        "the variance of the forecast grows beyond the range of a double; ask for fewer steps");
  return {added(centre.values, -factor * size, deviations),
          added(centre.values, factor * size, deviations),
          centre.warning.empty() ? repeated.doubt(deviations, shape) : centre.warning};
}

}  // namespace detail
}  // namespace isodiag
