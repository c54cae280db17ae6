// The k largest values of a matrix and their vectors, in O(k n) memory, by a Lanczos process with
// thick restarts (Wu and Simon; Baglama and Reichel).
//
// It stops when the residuals of the k Ritz values are together below the tolerance and no other
// value lies above the k-th. One start vector sees each repeated value only once, so that second
// condition needs a probe. Unless the probe rules out another value, the k are locked and the
// search goes on from a fresh vector.
//
// The residuals show only that each Ritz value is near some value. That it is near the one of its
// own rank follows from the probe, so the margin of the probe is part of the error.
//
// A Process has step(), steps(), its coefficients alpha and beta, and:
//   ritz(Coordinates*, Context&)    the RitzValues, and on request the vectors' coordinates
//   condense(ritz, first, coords)   recombines the columns from `first` on so that the recurrence
//                                   can go on, and sets their coefficients
//   keep(coords)                    replaces the bases by those combinations
//   continue_from(step), continue_afresh()      supplies the next vector
//   probe_above(bound, ritz, k, max_products)   a Verdict on further values
//   refine(i)                       the Rayleigh quotient and true residual of kept vector i
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/lanczos/capacity.hpp"
#include "isodiag/lanczos/probe.hpp"

namespace isodiag::detail {

// The residual of a converged set of Ritz vectors of length n, relative to the norm.
inline double residual_tolerance(Index n, double tol) {
  return std::min(allowed_error(n, tol) / 4, std::max(allowed_single_residual / 5, tol));
}

struct RitzValues {
  Vector<double> values;     // Descending.
  Vector<double> residuals;  // With signs.
  double norm = 0;           // Of the matrix, from below.
};

// Tells an impatient iteration when to give way to a rival that costs `limit` products.
class Pace {
 public:
  // `excess` is the residual over its target.
  bool is_hopeless(Index products, double excess, Index limit) {
    history_.emplace_back(products, std::log(std::max(excess, 1.0)));
    if (4 * products < limit) return false;
    if (products >= 2 * limit) return true;
    const auto [before, digits_before] =
        *std::ranges::lower_bound(history_, products / 2, {}, &std::pair<Index, double>::first);
    if (before == products) return products >= limit;
    const double digits = history_.back().second;
    const double rate = (digits_before - digits) / static_cast<double>(products - before);
    // Convergence speeds up, but the probe is still to come.
    constexpr double optimism = 0.3;
    const auto left = static_cast<double>(std::min(limit, 2 * limit - products));
    return optimism * digits > rate * left;
  }

 private:
  std::vector<std::pair<Index, double>> history_;
};

template <class Process>
class ThickRestart {
 public:
  // n is the larger dimension. `unit` takes values back to those of the caller's matrix.
  ThickRestart(Process& process, Index k, Index n, double unit, Context& context)
      : process_(&process), context_(&context), k_(k), n_(n), unit_(unit) {}

  // Returns the values, nearly descending. With vectors, the process keeps theirs in its bases.
  Vector<double> solve() {
    context_->begin_stage(1);
    converge(k_, false);
    Verdict verdict = probe();
    for (; verdict != Verdict::nothing_above; verdict = probe()) {
      // After a positive verdict only a new value will do. Otherwise it is enough that the best
      // value of a fresh Krylov space converges without entering the first k.
      restart_afresh();
      converge(k_ + 1, verdict == Verdict::something_above);
      if (!has_gained()) break;
    }
    context_->info().restarts += restarts_;
    // Where a fresh search stands in for the probe, it too has a residual. Rounding needs the rest.
    const bool is_vague = verdict != Verdict::nothing_above && tol() > 2 * allowed_error(n_);
    const double half_margin = (is_vague ? 1 : 0.5) * value_tolerance();
    const double residual = std::hypot(dropped_, ritz_.residuals.head(k_).norm());
    // The largest eigenvalue of [0, residual; residual, margin].
    context_->info().error_estimate += half_margin + std::hypot(half_margin, residual);
    // Each restart adds rounding errors that the recurrence does not see.
    const bool needs_check = restarts_ > 8;
    if (context_->options().vectors || needs_check) process_->keep(leading_coordinates(k_));
    if (needs_check) verify();
    return ritz_.values.head(k_);
  }

  [[nodiscard]] double norm() const { return ritz_.norm; }

 private:
  using Coordinates = typename Process::Coordinates;

  [[nodiscard]] double tol() const { return context_->options().tol; }
  [[nodiscard]] double value_tolerance() const { return allowed_error(n_, tol()) / 4 * ritz_.norm; }

  // Whether a value has appeared above the last of the locked ones.
  [[nodiscard]] bool has_gained() const {
    const double level = locked_[k_ - 1] + value_tolerance() / 2;
    return (ritz_.values.array() > level).count() > (locked_.array() > level).count();
  }

  // Iterates until `count` values have converged.
  void converge(Index count, bool needs_gain) {
    const Index capacity = restarted_capacity(k_);
    for (Index unchecked = 1;; ++unchecked) {
      process_->step();
      context_->poll();
      const Index steps = process_->steps();
      // A check costs O(steps^2), and a step O(n steps).
      if (steps < count || (steps < capacity && unchecked * n_ < 80 * steps)) continue;
      unchecked = 0;
      update_ritz(nullptr);
      const double residual = ritz_.residuals.head(count).norm();
      if (residual <= residual_tolerance(n_, tol()) * ritz_.norm && (!needs_gain || has_gained())) {
        return;
      }
      report(residual);
      if (steps == capacity) restart_thick();
    }
  }

  void report(double residual) {
    const Index given = context_->options().max_products;
    const Index limit = given > 0 ? given : 500 * restarted_capacity(k_);
    const Index products = context_->info().products;
    const double target = residual_tolerance(n_, tol()) * ritz_.norm;
    if (context_->options().impatient ? pace_.is_hopeless(products, residual / target, limit)
                                      : products >= limit) {
      fail("the " + std::to_string(k_) + " wanted values did not converge in " +
           std::to_string(std::min(products, limit)) +
           " products, because other values lie close to them; loosen tol, raise max_products, ask "
           "for more values, or use another method");
    }
    const double digits = std::log(ritz_.norm / std::max(residual, epsilon * ritz_.norm));
    const double share = std::clamp(digits / -std::log(residual_tolerance(n_, tol())), 0.0, 1.0);
    context_->advance(static_cast<Index>(90 * share), 100);
  }

  [[noreturn]] void fail(const std::string& message) const {
    throw ConvergenceError(message, ritz_.values.head(k_) * unit_);
  }

  // The small problem is solved on the side: its sweeps are no measure of progress.
  void update_ritz(Coordinates* coordinates) {
    Context quiet({.workers = context_->workers(), .poll = context_->options().poll});
    const double norm = ritz_.norm;
    ritz_ = process_->ritz(coordinates, quiet);
    ritz_.norm = std::max(ritz_.norm, norm);
    context_->info().sweeps += quiet.info().sweeps;
  }

  Coordinates leading_coordinates(Index count) {
    Coordinates coordinates;
    update_ritz(&coordinates);
    for (Matrix<double>& side : coordinates) side.conservativeResize(Eigen::NoChange, count);
    return coordinates;
  }

  void decouple(Index count) {
    process_->alpha.head(count) = ritz_.values.head(count);
    process_->beta.head(count).setZero();
  }

  void restart_afresh() {
    process_->keep(leading_coordinates(k_));
    decouple(k_);
    locked_ = ritz_.values.head(k_);
    dropped_ = std::hypot(dropped_, ritz_.residuals.head(k_).norm());
    process_->continue_afresh();
    ++restarts_;
  }

  void restart_thick() {
    const Index steps = process_->steps();
    const Index kept = k_ + (steps - k_) * 2 / 5;
    Coordinates coordinates = leading_coordinates(kept);
    // Vectors that have converged to rounding level stay as they are, and gather no more error.
    const double negligible = epsilon * ritz_.norm / root(kept);
    Index settled = 0;
    while (settled < kept && std::abs(ritz_.residuals[settled]) <= negligible) ++settled;
    decouple(settled);
    process_->condense(ritz_, settled, coordinates);
    process_->keep(coordinates);
    process_->continue_from(steps);
    ++restarts_;
  }

  Verdict probe() {
    // At a loose tolerance a fresh search can settle below a value that it has hardly seen. But
    // then the probe decides within about 40 / sqrt(tol) products, even at the edge of a dense
    // spectrum.
    const auto decisive =
        static_cast<Index>(tol() > 1e-10 ? 40 / std::sqrt(std::max(tol(), 1e-4)) : 0);
    return process_->probe_above(ritz_.values[k_ - 1] + value_tolerance(), ritz_, k_,
                                 60 + context_->info().products + decisive);
  }

  // Replaces the values by Rayleigh quotients, and checks the residuals with actual products.
  void verify() {
    const double allowed = std::min(allowed_single_residual, allowed_residual(n_));
    for (Index i = 0; i < k_; ++i) {
      double residual = 0;
      std::tie(ritz_.values[i], residual) = process_->refine(i);
      if (residual > std::max(allowed, tol()) * ritz_.norm) {
        fail(
            "rounding errors from many restarts left the residuals too large; loosen tol, ask for "
            "more values, or use another method");
      }
      context_->poll();
    }
  }

  Process* process_;
  Context* context_;
  Index k_;
  Index n_;
  double unit_;
  RitzValues ritz_;
  Pace pace_;
  Vector<double> locked_;
  double dropped_ = 0;  // The residuals of the locked values.
  Index restarts_ = 0;
};

}  // namespace isodiag::detail
