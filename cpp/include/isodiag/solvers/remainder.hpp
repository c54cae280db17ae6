// The singular triplets that follow some known ones, for the signal tools.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/algorithms/lanczos/remainder.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/solvers/call.hpp"

namespace isodiag::detail {

// The leading triplets of remainder_of, by a method that takes any operator. The tolerance is
// relative to the first of them, but stops at the absolute error `precision`. If nothing is above
// `noise`, all are zero.
template <class Scalar>
SVDResult<Scalar> answer_remainder(const AnyMatrix<Scalar>& a, const Sides<Scalar>& factors,
                                   const Sides<Scalar>& known, double noise, double precision,
                                   const Job& job, int place, Context& outer) {
  for (const Sides<Scalar>* sides : {&factors, &known}) {
    require((*sides)[0].rows() == a.rows() && (*sides)[1].rows() == a.cols() &&
                (*sides)[0].cols() == (*sides)[1].cols(),
            "the vectors do not fit the matrix");
  }
  Operator<Scalar> op = remainder_of(a.make_operator(), factors, known);
  Options options = outer.options();
  Context quiet = outer.quiet();
  const double norm = estimate_norm(op, quiet) * a.scale();
  if (2 * norm <= noise) {
    return {.U = Matrix<Scalar>::Zero(a.rows(), job.count),
            .S = Vector<double>::Zero(job.count),
            .Vh = RowMajorMatrix<Scalar>::Zero(job.count, a.cols()),
            .info = {.method = method_facts[place].method, .error_estimate = noise}};
  }
  options.tol = std::max(options.tol, std::min(0.5, precision / norm));
  Context context(std::move(options));
  context.budget() = outer.budget();
  auto result = with_method<Scalar, SVDResult<Scalar>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::triplets; }) return M::triplets(std::move(op), job, 0, context);
  });
  result.info = conclude(result.S, result.S[0], a.scale(), job, place, context);
  return result;
}

}  // namespace isodiag::detail
