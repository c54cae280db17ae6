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

// A Toeplitz matrix is balanced if only its values are wanted.
template <class Scalar>
SquareSeries square_series(const AnyMatrix<Scalar>& a, const Job& job, Context& context) {
  Vector<Complex> series = toeplitz_series(a).template cast<Complex>();
  const bool is_hankel = job.structure == Structure::hankel;
  if (!is_hankel && !job.vectors) balance_toeplitz(series);
  return {std::move(series), is_hankel, context};
}

template <class Scalar>
EstimatedPairs NearestMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  context.budget().count_in([seconds = step_seconds(job, {})] { return seconds; });
  return eigenpairs_near(square_series(a, job, context), job.sigma.value_or(0), job.count, context);
}

template <class Scalar>
EstimatedPairs CoveringMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                           Context& context) {
  const SquareSeries series = square_series(a, job, context);
  return Covering(series, context).run();
}

ISODIAG_METHOD(NearestMethod);
ISODIAG_METHOD(CoveringMethod);

}  // namespace isodiag::detail
