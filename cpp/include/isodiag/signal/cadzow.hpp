// Cadzow's denoising: truncate the trajectory matrix to rank k, average it, and repeat.
//
// To first order the limit is the series of rank k nearest to the data, in the norm of the matrix.
// A window of L out of N samples takes some (N / L)^2 passes to get there, so after a few it is
// sought directly. For channels and images, whose arrays of rank k are no simple family, the passes
// are accelerated instead.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/signal/arguments.hpp"
#include "isodiag/signal/choosing/components.hpp"
#include "isodiag/signal/fitting/nearest.hpp"
#include "isodiag/signal/trajectory/accelerator.hpp"
#include "isodiag/signal/trajectory/warm.hpp"

namespace isodiag {
namespace detail {

// The passes on an array of order one, each to the tolerance.
template <class Scalar>
class CadzowPasses {
 public:
  // Frobenius norms of trajectory matrices.
  struct Pass {
    double change;
    double signal;  // Without the trend.
    double rounding;
  };

  CadzowPasses(Vector<Scalar> x, Index k, const Frame& frame, double tol, Session& session)
      : x_(std::move(x)), k_(k), frame_(&frame), tol_(tol), session_(&session) {}

  void accelerate() { accelerator_.emplace(frame_->multiplicities(), parts<Scalar>); }
  [[nodiscard]] const Vector<Scalar>& series() const { return x_; }

  Pass next() {
    if (done_ == 0 || !follow()) {
      triplets_ = {};
      triplets_ = {*frame_, leading_triplets(x_, k_, *frame_, {tol_}, *session_)};
    }
    ++done_;
    before_ = std::exchange(x_, triplets_.series(session_->context));
    const double change = frame_->norm(difference(x_, before_));
    removed_ = std::max(removed_, change);
    // Where all k components are trend, what was removed from it sets the scale.
    const Index trend = triplets_.trend();
    const double least = std::min(triplets_.last_value(), removed_);
    const double* signal = trend < k_ ? &triplets_.values()[trend] : &least;
    allowed_ = tol_ * signal[0];
    return {change, std::sqrt(energy_of(signal, std::max<Index>(k_ - trend, 1))),
            4 * epsilon * triplets_.values()[0]};
  }

 private:
  // Those that remove the noise and settle which components stay, before any is accelerated.
  static constexpr Index plain_passes = 5;
  // More steps of subspace iteration take longer than Lanczos from scratch.
  static constexpr int most_warm_steps = 2;

  // Moves on from the last average, and tells whether its triplets led to the new ones.
  bool follow() {
    double beyond = off_structure(triplets_, x_);
    if (accelerator_ && done_ > plain_passes) {
      const Vector<Scalar> average = std::exchange(
          x_, added(before_, 1, accelerator_->step(before_, difference(x_, before_), *session_)));
      beyond += frame_->norm(difference(x_, average));
    }
    auto warm = warm_start(x_, triplets_, beyond, allowed_, most_warm_steps, *session_);
    if (!warm) return false;
    triplets_ = *std::move(warm);
    return true;
  }

  Vector<Scalar> x_;
  Index k_;
  const Frame* frame_;
  double tol_;
  Session* session_;
  std::optional<Accelerator> accelerator_;
  Triplets<Scalar> triplets_;
  Vector<Scalar> before_;
  Index done_ = 0;
  double allowed_ = 0;
  double removed_ = 0;
};

// The limit for an array of order one. If it is not reached, x holds the last pass, and the result
// is the relative change of that.
template <class Scalar>
double converge_passes(Vector<Scalar>& x, Index k, const Frame& frame, Index limit, double tol,
                       Session& session) {
  const bool is_series = frame.levels.axes() == 1;
  const bool is_short = is_series && 6 * frame.rank() < x.size();
  const auto end_with = [&](const Vector<Scalar>& series, double change = 0) {
    x = series;
    return change;
  };
  CadzowPasses<Scalar> passes(x, k, frame, tol / 10, session);
  if (!is_series) passes.accelerate();
  // The pass after which the limit is next sought directly.
  Index search = is_short ? 20 : 200;
  for (Index done = 1;; ++done) {
    const auto [change, signal, rounding] = passes.next();
    const Vector<Scalar> latest = passes.series();
    if ((done == 1 ? change : signal) <= rounding || change <= tol * signal)
      return end_with(latest);
    // On a large offset, rounding hides the changes before the passes have converged.
    const bool is_hidden = change <= rounding;
    if (done == search || (is_hidden && !is_short)) {
      // A short window may not tell the components apart, and then its passes lose some.
      std::vector<Vector<Scalar>> starts{latest};
      if (is_short) starts.insert(starts.begin(), x);
      if (const auto nearest =
              is_series ? nearest_of_rank(starts, k, frame, session) : std::nullopt) {
        // The next pass must confirm it, or the passes go on from there.
        passes = CadzowPasses<Scalar>(*nearest, k, frame, tol / 10, session);
        const auto check = passes.next();
        if (check.change <= tol * signal + 4 * check.rounding) return end_with(*nearest);
      }
      if (is_hidden) return end_with(latest);
      search *= 4;
    }
    const double relative = change / std::max(signal, rounding);
    if (done == limit) return end_with(latest, relative);
    session.aim.report(std::max(std::log(relative) / std::log(tol), 0.5 * done / search));
  }
}

template <class Scalar>
Vector<Scalar> denoised(const Vector<Scalar>& given, Index k, const Frame& frame,
                        const signal::Passes& wanted, Session& session) {
  if (k == 0 && wanted.iterations != 0) return Vector<Scalar>::Zero(given.size());
  const double size = size_of(given);
  Vector<Scalar> x = divided(given, size);
  if (wanted.iterations) {
    CadzowPasses<Scalar> passes(std::move(x), k, frame, session.aim.tol, session);
    for (Index done = 1; done <= *wanted.iterations; ++done) {
      passes.next();
      session.aim.report(static_cast<double>(done) / static_cast<double>(*wanted.iterations));
    }
    x = passes.series();
    rescale(x, size);
    return x;
  }
  const Index limit = wanted.max_iterations.value_or(5000);
  const double tol = allowed_error(x.size(), session.aim.tol);
  const double change = converge_passes(x, k, frame, limit, tol, session);
  rescale(x, size);
  if (change == 0) return x;
  throw unfinished(
      text("the series still changed by ", with_exponent(change), " after ", limit,
           " iterations, more than tol=", with_exponent(tol),
           "; loosen tol, raise max_iterations, choose a k that the signal has, or ask "
           "for a fixed number with iterations="),
      x);
}

template <class Scalar>
signal::Processed<Scalar> cadzow(const Vector<Scalar>& x, std::optional<Index> k,
                                 const Frame& frame, const signal::Passes& passes,
                                 Session& session) {
  frame.require_rank(k.value_or(1));
  check_passes(passes);
  require_finite(x, "x");
  signal::Choice choice = given_choice(k);
  if (!k) {
    const double size = size_of(x);
    const Report whole = std::exchange(session.aim.report, session.aim.report.part(0.2));
    choice = at_size(leading_components(divided(x, size), k, frame, 0, session), size).choice;
    session.aim.report = whole.part(1);
  }
  return {{denoised(x, choice.count, frame, passes, session), choice.warning}, choice};
}

}  // namespace detail

namespace signal {

// An array near x whose trajectory matrix has rank k. It stops when a pass changes that matrix by
// less than `tol`, relative to its Frobenius norm without a trend; zero stands for 1e-8. After 5000
// passes it throws ConvergenceError, with the last array as its partial result. Without k, the data
// choose it.
template <RealOrComplex Scalar>
Processed<Scalar> cadzow(const Vector<Scalar>& x, std::optional<Index> k = {},
                         const Window& window = {}, const Passes& passes = {},
                         const Options& options = {}) {
  const detail::Frame frame = detail::frame_of(window, x.size(), k);
  return detail::in_session(detail::with_tolerance(options, passes), [&](detail::Session& session) {
    return detail::cadzow(x, k, frame, passes, session);
  });
}

}  // namespace signal
}  // namespace isodiag
