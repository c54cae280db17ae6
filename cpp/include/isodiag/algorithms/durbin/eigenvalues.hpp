// Eigenvalues `first` to `last` of a Hermitian Toeplitz matrix by bisection on Durbin counts, in
// O(n^2) operations each and O(n) memory (Sotiriadis, Mastorakis and Carayiannis, "A Fast Algorithm
// for the Eigenvalues Computation of a Toeplitz Matrix").
//
// Counts in doubles seldom reach full accuracy by themselves. An isolated value is finished by the
// Rayleigh quotient of the predictor, corrected once if need be, whose error Kato and Temple's
// inequality bounds; any other by counts at 106 or 159 bits.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "isodiag/algorithms/durbin/shifted_toeplitz.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/tridiagonal/bisection.hpp"

namespace isodiag::detail {

template <class Scalar>
Vector<double> durbin_eigenvalues(ShiftedToeplitz<Scalar>& t, Index first, Index last, double tol,
                                  Context& context, int patience = 40) {
  const double target = std::max(allowed_error(t.size()) / 4, tol / 2) * t.norm();
  Matrix<Scalar> predictors;
  std::vector<double> latest;
  const auto count = [&](const std::vector<double>& shifts, Precision precision) {
    latest = shifts;
    resize_safely(predictors, t.size(), std::ssize(shifts));
    return t.count(shifts, precision, predictors);
  };
  const auto finish = [&](Index place, double low, double high,
                          bool is_stuck) -> std::optional<Enclosure> {
    auto x = predictors.col(place);
    RayleighQuotient quotient = t.rayleigh_quotient(x, latest[place]);
    const auto gap = [&] { return std::min(quotient.value - low, high - quotient.value); };
    const auto is_within = [&](double bound) {
      return abs2(quotient.residual) < gap() * bound / 3;
    };
    if (is_stuck && !is_within(target) && is_within(1e7 * target)) {
      // The recursion's own error limits the predictor. One correction removes it.
      Matrix<Scalar> correction = t.residual(x, quotient.value);
      t.solve({quotient.value + gap() / 4096}, Precision::plain_double, correction);
      quotient = t.rayleigh_quotient(x - correction, quotient.value);
    }
    if (!is_within(target)) return std::nullopt;
    return Enclosure{.value = quotient.value,
                     .error = abs2(quotient.residual) / gap() + 8 * epsilon * t.norm()};
  };
  // Eight shifts fill two threads' lanes. The number is fixed, so that the result is.
  Bisection bisection({.first = first,
                       .last = last,
                       .order = t.size(),
                       .lowest = t.lowest(),
                       .highest = t.highest(),
                       .target = target,
                       .least_shifts = 8,
                       .scale = t.scale()},
                      context);
  return bisection.solve(count, finish, patience);
}

}  // namespace isodiag::detail
