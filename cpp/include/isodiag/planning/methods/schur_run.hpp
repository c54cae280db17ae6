// The answer of the Schur method.
#pragma once

#include <cmath>
#include <memory>
#include <optional>
#include <utility>

#include "isodiag/algorithms/inverse/toeplitz_inverse.hpp"
#include "isodiag/algorithms/schur/doubling.hpp"
#include "isodiag/algorithms/schur/levinson.hpp"
#include "isodiag/planning/methods/schur.hpp"
#include "isodiag/planning/methods/series_form.hpp"

namespace isodiag::detail {

template <class Scalar>
std::shared_ptr<const ToeplitzInverse<Scalar>> inverse_from(const Predictors<Scalar>& predictors,
                                                            Context& context) {
  const Index n = predictors.forward.size();
  Vector<Scalar> v(n);
  v[0] = 0;
  v.tail(n - 1) = -predictors.backward.head(n - 1);
  return std::make_shared<const ToeplitzInverse<Scalar>>(predictors.forward / predictors.error,
                                                         std::move(v), context);
}

template <class Scalar>
std::optional<Factors<Scalar>> definite_factors(const Vector<Scalar>& column, Context& context) {
  const auto predictor = SchurDoubling<Scalar>(context).solve(column);
  if (!predictor) return {};
  const double diagonal = std::real(column[0]);
  const auto inverse = inverse_from<Scalar>({.forward = predictor->a,
                                             .backward = predictor->a.reverse().conjugate(),
                                             .error = predictor->error * diagonal},
                                            context);
  Factors<Scalar> factors = factors_of(inverse);
  factors.determinant.multiply_by_exp(predictor->log_determinant +
                                      static_cast<double>(column.size()) *
                                          std::log(std::abs(diagonal)));
  if (diagonal < 0) factors.determinant.flip(column.size());
  factors.is_positive_definite = diagonal > 0;
  factors.inverse_norm_from_above = inverse->norm_bound();
  return factors;
}

template <class Scalar>
Factors<Scalar> SchurMethod<Scalar>::factor(const AnyMatrix<Scalar>& a, const Job& job,
                                            Context& context) {
  const Vector<Scalar> series = toeplitz_series(a);
  if (job.is_hermitian_toeplitz()) {
    if (auto factors = definite_factors<Scalar>(series.tail(a.rows()), context))
      return from_toeplitz_form(a, job, *std::move(factors), context);
    const bool is_dear =
        job.method != method && context.budget().is_below(levinson_seconds(job, {}));
    if (job.needs_determinant || is_dear)
      throw ConvergenceError("the matrix is not definite; use method='auto'");
  }
  const auto predictors = levinson(series, context);
  if (!predictors) {
    throw ConvergenceError("a leading block of the matrix is singular; use method='auto'");
  }
  return from_toeplitz_form(a, job, factors_of(inverse_from(*predictors, context)), context);
}

ISODIAG_METHOD(SchurMethod);

}  // namespace isodiag::detail
