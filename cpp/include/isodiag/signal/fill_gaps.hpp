// Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/choosing/hidden.hpp"
#include "isodiag/signal/gaps/judging.hpp"

namespace isodiag {
namespace detail {

// The array after so many plain passes, from the mean.
template <class Scalar>
Vector<Scalar> after_plain_passes(const Gaps<Scalar>& gaps, Index count, Session& session) {
  Vector<Scalar> x = gaps.x;
  for (Index done = 1; done <= count; ++done) {
    const Triplets<Scalar> triplets(
        *gaps.frame, leading_triplets(x, gaps.k, *gaps.frame, {session.aim.tol}, session));
    scatter(gaps.at_gaps(triplets.series(session.context)).data(), gaps.places, x.data());
    session.aim.report(static_cast<double>(done) / static_cast<double>(count));
  }
  return x;
}

// An array with zeros for its NaNs, at order one and perhaps without the units of its channels.
template <class Scalar>
struct Unitless {
  Unitless(Vector<Scalar> given, const Vector<double>& known, Index k, const Frame& frame,
           bool keeps_units)
      : channels(known, frame), units(channels), x(std::move(given)) {
    for (Index i = 0; i < x.size(); ++i)
      if (known[i] == 0) x[i] = 0;
    if (!keeps_units && channels.count() > 1) units.measure(x, known, k, channels, frame);
    channels.for_each([&](Index i, Index c) {
      x[i] = known[i] != 0 && units.scales[c] > 0 ? (x[i] - units.offsets[c]) / units.scales[c] : 0;
    });
    size = size_of(x);
    x = divided(std::move(x), size);
  }

  ChannelGroups channels;
  Units<Scalar> units;
  Vector<Scalar> x;
  double size;
};

// It may add to the components what their residual suggests at the edges of the gaps.
template <class Scalar>
signal::Estimate<Scalar> filled(const Vector<Scalar>& given, const Vector<double>& known, Index k,
                                const Frame& frame, const signal::Passes& passes,
                                bool adds_residual, Session& session) {
  require_enough(known, k, frame);
  const Unitless<Scalar> data(given, known, k, frame, passes.iterations.has_value());
  const Gaps<Scalar> gaps(data.x, known, k, frame, session);
  signal::Estimate<Scalar> result{given, {}};
  Vector<Scalar> x = data.x;
  const Index limit = passes.max_iterations.value_or(1000);
  double change = 0;
  if (k > 0 && passes.iterations) {
    x = after_plain_passes(gaps, *passes.iterations, session);
  } else if (k > 0) {
    FillingSearch<Scalar> search(gaps, limit);
    change = search.best().settle(limit, session.aim.report.part(1));
    if (change == 0) result.warning = search.doubt();
    x = adds_residual ? with_residual(search.best()) : search.best().x();
  }
  data.channels.for_each([&](Index i, Index c) {
    if (known[i] == 0)
      result.values[i] = x[i] * data.size * data.units.scales[c] + data.units.offsets[c];
  });
  if (!is_finite(result.values))
    throw std::overflow_error("the filled values exceed the range of a double");
  if (change == 0) return result;
  throw unfinished(
      text("the filled values still changed by ", with_exponent(change), " after ", limit,
           " iterations; lower k, lengthen the window, loosen tol or raise max_iterations. ",
           longest_gap(known, frame)),
      result.values);
}

// The filling with the k that hidden samples favour, or if that fails with the next best below it.
template <class Scalar>
signal::Processed<Scalar> filled_as_validated(const Vector<Scalar>& given,
                                              const Vector<double>& known, const Frame& frame,
                                              const signal::Passes& passes, Session& session) {
  require(energy_of(known) >= 10, "x has too few known samples to choose k by hiding some; give k");
  require_enough(known, 1, frame);
  const Unitless<Scalar> data(given, known, 1, frame, passes.iterations.has_value());
  signal::Choice choice = HiddenSamples<Scalar>(data.x, known, frame, session).choose(frame);
  std::vector<double> scores = choice.scores;
  for (double& score : choice.scores) score *= data.size;
  for (;;) {
    try {
      return {filled(given, known, choice.count, frame, passes, true, session), choice};
    } catch (const ConvergenceError&) {
      if (choice.count <= 2 || passes.max_iterations) throw;
    } catch (const std::invalid_argument&) {
      if (choice.count <= 2) throw;
    }
    scores.resize(std::ranges::find(choice.candidates, choice.count) - choice.candidates.begin());
    const auto next = std::min_element(scores.begin() + (scores.size() > 1 ? 1 : 0), scores.end());
    choice.count = choice.candidates[next - scores.begin()];
  }
}

template <class Scalar>
signal::Processed<Scalar> fill_gaps(const Vector<Scalar>& given, std::optional<Index> k,
                                    const Frame& frame, const signal::Passes& passes,
                                    Session& session) {
  frame.require_rank(k.value_or(1));
  check_passes(passes);
  Vector<Scalar> x = given;
  Vector<double> known(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    known[i] = std::isnan(std::real(x[i])) || std::isnan(std::imag(x[i])) ? 0 : 1;
    if (known[i] == 0) x[i] = 0;
  }
  require_finite(x, "x");
  if (known.minCoeff() > 0) return {{given, {}}, given_choice(k)};
  if (!k) return filled_as_validated(given, known, frame, passes, session);
  return {filled(given, known, *k, frame, passes, false, session), given_choice(k)};
}

}  // namespace detail

namespace signal {

// x with each NaN filled from its k leading components. It stops when no filled value moves by more
// than `tol`, relative to the standard deviation of its channel; zero stands for 1e-8. After 1000
// passes from one start it throws ConvergenceError, with the last filling as its partial result. A
// warning says if the known samples leave the filling open. Without k, hidden samples choose it.
template <RealOrComplex Scalar>
Processed<Scalar> fill_gaps(const Vector<Scalar>& x, std::optional<Index> k = {},
                            const Window& window = {}, const Passes& passes = {},
                            const Options& options = {}) {
  const detail::Frame frame = detail::frame_of(window, x.size(), k);
  return detail::in_session(detail::with_tolerance(options, passes), [&](detail::Session& session) {
    return detail::fill_gaps(x, k, frame, passes, session);
  });
}

}  // namespace signal
}  // namespace isodiag
