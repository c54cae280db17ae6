// The singular vectors of the wide form A of a matrix, from its lag matrix A A^H. The left vectors
// U are those of the Cholesky factor. The right ones are the columns of A^H U, orthonormalised in
// order, which removes just the errors that dividing by a small value would magnify.
#pragma once

#include "isodiag/kernels/dense/completion.hpp"
#include "isodiag/kernels/dense/orthonormalize.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/product/operator.hpp"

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

}  // namespace isodiag::detail
