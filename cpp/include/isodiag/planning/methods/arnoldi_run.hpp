// The answer of Arnoldi's method.
#pragma once

#include "isodiag/algorithms/arnoldi/few.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/planning/methods/arnoldi.hpp"

namespace isodiag::detail {

// Whether J A J = A^T, where J reverses a vector.
inline bool is_persymmetric(Operator<Complex>& op, double norm, Context& context) {
  Matrix<Complex> work(op.rows(), 3);
  context.random().fill<Complex>(work.col(0));
  op.apply(transposed, &work(0, 0), &work(0, 1), context);
  work.col(0).reverseInPlace();
  op.apply(plain, &work(0, 0), &work(0, 2), context);
  return (work.col(1) - work.col(2).reverse()).norm() <= 10 * epsilon * norm * work.col(0).norm();
}

template <class Scalar>
EstimatedPairs ArnoldiMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  context.budget().count_in([seconds = step_seconds(job, {})] { return seconds; });
  context.advance(0, 1);
  Operator<Complex> op = complex_operator(a.make_operator());
  const double norm = estimate_norm(op, context);
  const bool is_reversed = !job.is_symmetric && (job.structure == Structure::toeplitz ||
                                                 is_persymmetric(op, norm, context));
  const LeftVectors left = job.is_symmetric ? LeftVectors::same
                           : is_reversed    ? LeftVectors::reversed
                                            : LeftVectors::own;
  return largest_eigenpairs({&op, norm, job.count, left, !job.is_complex}, context);
}

ISODIAG_METHOD(ArnoldiMethod);

}  // namespace isodiag::detail
