// The eigenpairs of a Hankel or Toeplitz matrix that are nearest to a point, by Arnoldi's method on
// the shifted inverse. The shift is the point itself, unless that is too near an eigenvalue.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/algorithms/arnoldi/few.hpp"
#include "isodiag/algorithms/shifted/inverse.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/results.hpp"

namespace isodiag::detail {

// Nothing if no factorisation reaches a backward error near rounding.
inline std::optional<ShiftedInverse> accurate_inverse(const SquareSeries& a, Complex shift,
                                                      Context& context) {
  const double wanted = std::max(2 * epsilon, context.options().tol / 1000);
  for (const Pivoting pivoting : {Pivoting::none, Pivoting::partial}) {
    context.begin_stage(pivoting == Pivoting::none ? 0.05 : 0.4);
    const ShiftedFactors factors = factor_shifted(a, shift, pivoting, context);
    if (!factors) continue;
    ShiftedInverse inverse(a, factors, shift, 1);
    if (inverse.aim_at(wanted, context) <= 10 * wanted) return inverse;
  }
  return {};
}

// At least so many.
inline EstimatedPairs eigenpairs_near(const SquareSeries& a, Complex point, Index count,
                                      Context& context) {
  const Index n = a.order();
  Operator<Complex> op = a.make_operator();
  const FewProblem problem{&op,         a.norm(),
                           count,       a.is_hankel() ? LeftVectors::same : LeftVectors::reversed,
                           a.is_real(), op.scale()};
  double distance = 0;
  for (int attempt = 0; attempt < 4; ++attempt) {
    const Complex shift = point + std::polar(distance, 0.9 + 2 * attempt);
    std::optional<ShiftedInverse> inverse = accurate_inverse(a, shift, context);
    if (!inverse) {
      distance = std::max(100 * distance, 1e-8 * (a.norm() > 0 ? a.norm() : 1));
      continue;
    }
    ShiftedInverse& solver = *inverse;
    Vector<Complex> work(n);
    const auto apply = [&](const Complex* x, Complex* y) {
      std::copy_n(x, n, work.data());
      solver.apply(work, context);
      std::copy_n(work.data(), n, y);
    };
    double reach = 0;
    if (auto pairs = nearest_eigenpairs(problem, apply, shift, distance, reach, context))
      return *std::move(pairs);
    if (reach > 2 * a.norm() && a.norm() > 0) {
      throw ConvergenceError(
          "sigma lies so far outside the spectrum that the inverse loses its digits; bring it "
          "nearer, or loosen tol");
    }
    // The rounding errors grow with the distance of the last value over that of the first.
    distance = reach / 20;
  }
  throw ConvergenceError(
      "the matrix less sigma is too near to singular, also for shifts beside it, as its "
      "eigenvalues there are clustered or ill-conditioned; move sigma, or use method='auto'");
}

}  // namespace isodiag::detail
