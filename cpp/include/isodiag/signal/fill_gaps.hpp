// Gap filling by iterated SSA, as Kondrashov and Ghil use it on geophysical records.
#pragma once

#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "isodiag/signal/arguments.hpp"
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

template <class Scalar>
signal::Estimate<Scalar> fill_gaps(const Vector<Scalar>& given, Index k, const Frame& frame,
                                   const signal::Passes& passes, Session& session) {
  frame.require_rank(k);
  check_passes(passes);
  signal::Estimate<Scalar> result{given, {}};
  Vector<Scalar> x = given;
  Vector<double> known(x.size());
  for (Index i = 0; i < x.size(); ++i) {
    known[i] = std::isnan(std::real(x[i])) || std::isnan(std::imag(x[i])) ? 0 : 1;
    if (known[i] == 0) x[i] = 0;
  }
  require_finite(x, "x");
  if (known.minCoeff() > 0) return result;
  require_enough(known, k, frame);

  const ChannelGroups channels(known, frame);
  Units<Scalar> units(channels);
  if (!passes.iterations && channels.count() > 1) units.measure(x, known, k, channels, frame);
  channels.for_each([&](Index i, Index c) {
    x[i] = known[i] != 0 && units.scales[c] > 0 ? (x[i] - units.offsets[c]) / units.scales[c] : 0;
  });
  const double size = size_of(x);
  const Gaps<Scalar> gaps(divided(std::move(x), size), known, k, frame, session);

  const Index limit = passes.max_iterations.value_or(1000);
  double change = 0;
  if (passes.iterations) {
    x = after_plain_passes(gaps, *passes.iterations, session);
  } else {
    FillingSearch<Scalar> search(gaps, limit);
    change = search.best().settle(limit, session.aim.report.part(1));
    if (change == 0) result.warning = search.doubt();
    x = search.best().x();
  }
  channels.for_each([&](Index i, Index c) {
    if (known[i] == 0) result.values[i] = x[i] * size * units.scales[c] + units.offsets[c];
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

}  // namespace detail

namespace signal {

// x with each NaN filled from its k leading components. It stops when no filled value moves by more
// than `tol`, relative to the standard deviation of its channel; zero stands for 1e-8. After 1000
// passes from one start it throws ConvergenceError, with the last filling as its partial result. A
// warning says if the known samples leave the filling open.
template <RealOrComplex Scalar>
Estimate<Scalar> fill_gaps(const Vector<Scalar>& x, Index k, const Window& window = {},
                           const Passes& passes = {}, const Options& options = {}) {
  const detail::Frame frame = detail::frame_of(window, x.size(), k);
  return detail::in_session(detail::with_tolerance(options, passes), [&](detail::Session& session) {
    return detail::fill_gaps(x, k, frame, passes, session);
  });
}

}  // namespace signal
}  // namespace isodiag
