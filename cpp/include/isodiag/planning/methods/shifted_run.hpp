// The answers of the shifted inverse.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/algorithms/arnoldi/few.hpp"
#include "isodiag/algorithms/shifted/covering.hpp"
#include "isodiag/algorithms/shifted/nearest.hpp"
#include "isodiag/kernels/symbol/balance.hpp"
#include "isodiag/planning/methods/series_form.hpp"
#include "isodiag/planning/methods/shifted.hpp"

namespace isodiag::detail {

// Returns solve(the matrix as a SquareSeries). For its values alone, a Toeplitz matrix is balanced
// first. That can also worsen some condition numbers, so it counts only if none is large.
template <class Scalar, class Solve>
EstimatedPairs on_square_series(const AnyMatrix<Scalar>& a, const Job& job, Context& context,
                                const Solve& solve) {
  const bool is_hankel = job.structure == Structure::hankel;
  const SquareSeries given(toeplitz_series(a).template cast<Complex>(), is_hankel, context);
  Vector<Complex> series = given.series();
  if (!is_hankel && !job.vectors && balance_toeplitz(series)) {
    EstimatedPairs pairs = solve(SquareSeries(std::move(series), false, context));
    if (pairs.errors.maxCoeff() <= 10 * allowed_error(a.rows(), job.tol) * given.norm())
      return pairs;
  }
  return solve(given);
}

template <class Scalar>
EstimatedPairs NearestMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  context.budget().count_in([seconds = step_seconds(job, {})] { return seconds; });
  return on_square_series(a, job, context, [&](const SquareSeries& series) {
    return eigenpairs_near(series, job.sigma.value_or(0), job.count, context);
  });
}

template <class Scalar>
EstimatedPairs CoveringMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                           Context& context) {
  return on_square_series(
      a, job, context, [&](const SquareSeries& series) { return Covering(series, context).run(); });
}

ISODIAG_METHOD(NearestMethod);
ISODIAG_METHOD(CoveringMethod);

}  // namespace isodiag::detail
