// The answer of the Gram method.
#pragma once

#include <utility>

#include "isodiag/algorithms/gram/cholesky.hpp"
#include "isodiag/algorithms/gram/lag_matrix.hpp"
#include "isodiag/algorithms/gram/vectors.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/planning/methods/gram.hpp"
#include "isodiag/planning/methods/orientation.hpp"

namespace isodiag::detail {

template <class Scalar>
SVDResult<Scalar> GramMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context) {
  require_exact_arithmetic();
  return on_hankel_form(a, [&](const AnyMatrix<Scalar>& b) {
    const Vector<Scalar> series = divided(b.template as<Hankel>()->series(), b.scale());
    context.begin_stage(job.vectors ? 0.2 : 0.7);
    WideTriangle<Scalar> lags = lag_matrix(series, job.short_side, context);
    context.begin_stage(0.2);
    const Matrix<Scalar> factor =
        cholesky_factor(std::move(lags), residual_tolerance(job.long_side, job.tol), context);
    Context inner({.vectors = job.vectors,
                   .workers = context.workers(),
                   .seed = context.random().bits(),
                   .poll = context.options().poll});
    SVDResult<Scalar> result =
        CompleteMethod<Scalar>::triplets(dense_operator(factor), small_job(job), 0, inner);
    context.info().error_estimate += inner.info().error_estimate;
    context.info().sweeps += inner.info().sweeps;
    if (!job.vectors) return result;

    context.begin_stage(1);
    const Matrix<Scalar> u = std::move(result.U);
    if (b.rows() < b.cols()) {
      result.U = u;
      result.Vh = allocate_rows<Scalar>(job.count, job.long_side);
      long_vectors<Scalar>(series, u, result.S, transposed_view(result.Vh), context);
    } else {
      result.Vh = u.transpose();
      result.U = allocate_matrix<Scalar>(job.long_side, job.count);
      long_vectors<Scalar>(series, u, result.S, result.U, context);
    }
    return result;
  });
}

ISODIAG_METHOD(GramMethod);

}  // namespace isodiag::detail
