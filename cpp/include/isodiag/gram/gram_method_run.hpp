// The answer of the Gram method, for the wide form A of the matrix. The left vectors U are those of
// the Cholesky factor of A A^H. The right ones are the columns of A^H U, orthonormalised in order,
// which removes just the errors that dividing by a small value would magnify.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/dense/completion.hpp"
#include "isodiag/dense/orthonormalize.hpp"
#include "isodiag/dense/projection.hpp"
#include "isodiag/dense/tall_products.hpp"
#include "isodiag/gram/cholesky.hpp"
#include "isodiag/gram/gram_method.hpp"
#include "isodiag/gram/lag_matrix.hpp"
#include "isodiag/lanczos/orientation.hpp"

namespace isodiag::detail {

// The square matrix must outlive it.
template <class Scalar>
Operator<Scalar> dense_operator(const Matrix<Scalar>& a) {
  return {a.rows(), a.cols(), 1,
          [&a](Action action, const Scalar* x, Scalar* y, double factor, Context& context) {
            Matrix<Scalar> in = Eigen::Map<const Vector<Scalar>>(x, a.rows()) * factor;
            Eigen::Map<Vector<Scalar>> out(y, a.rows());
            if (action.conjugate_input != action.transpose) in = in.conjugate();
            if (action.transpose) {
              out = inner_products<Scalar>(a, in, context);
            } else {
              out.setZero();
              subtract_combinations<Scalar>(out, a, -in, context);
            }
            if (action.conjugate_output != action.transpose) out = out.conjugate();
          }};
}

// Fills `out` with the columns of A^T conj(U) over the values.
template <class Scalar>
void long_vectors(const Vector<Scalar>& series, const Matrix<Scalar>& u,
                  const Vector<double>& values, MatrixRef<Scalar> out, Context& context) {
  // Beyond these, a column is too much rounding error for Cholesky's method.
  const Index clear = (values.array() > 1e-10 * values[0]).count();
  Matrix<Scalar> weights = u.conjugate();
  for (Index i = 0; i < clear; ++i) weights.col(i) /= values[i];
  const Eigen::Map<const Matrix<Scalar>, 0, Eigen::OuterStride<>> lagged(
      series.data(), out.rows(), u.rows(), Eigen::OuterStride<>(1));
  multiply_tall<Scalar>(out, lagged, weights, context);
  context.advance(1, 2);
  if (clear > 0) {
    orthonormalize<Scalar>(out.leftCols(clear), gram_matrix<Scalar>(out.leftCols(clear), context),
                           context);
  }
  for (Index i = clear; i < out.cols(); ++i) {
    double size = norm<Scalar>(out.col(i), context);
    // Squares must not underflow.
    if (size > 1e-30) {
      size = project_thoroughly<Scalar>(out.leftCols(i), out.col(i), size, context,
                                        Pairing::hermitian, [](double /*left*/) { return false; });
    }
    if (size > 1e-30) {
      scale_vector<Scalar>(out.col(i), 1 / size, context);
    } else {
      complete_columns<Scalar>(out.leftCols(i + 1), i, context);
    }
  }
}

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
