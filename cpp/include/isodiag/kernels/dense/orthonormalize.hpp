// Gram-Schmidt on nearly orthogonal columns, by the Cholesky factor of their Gram matrix: two
// matrix products. Each column keeps its direction as far as the earlier ones allow.
#pragma once

#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::detail {

// W with W^H G W = I, upper triangular.
template <class Scalar>
Matrix<Scalar> inverse_cholesky(Matrix<Scalar> gram, Context& context) {
  const Index k = gram.cols();
  Matrix<Scalar> w = Matrix<Scalar>::Identity(k, k);
  // Column operations, of which G needs only its lower triangle.
  for (Index j = 0; j < k; ++j) {
    const double pivot = std::real(gram(j, j));
    for (Index c = j + 1; c < k; ++c) {
      const Scalar factor = conj(gram(c, j)) / pivot;
      for (Index i = c; i < k; ++i) gram(i, c) -= times(factor, gram(i, j));
      for (Index i = 0; i <= j; ++i) w(i, c) -= times(factor, w(i, j));
    }
    w.col(j) *= 1 / std::sqrt(pivot);
    context.poll();
  }
  return w;
}

// Columns that are orthonormal to rounding error are left alone.
template <class Scalar>
void orthonormalize(MatrixRef<Scalar> q, const Matrix<Scalar>& gram, Context& context) {
  const Index k = q.cols();
  if ((gram - Matrix<Scalar>::Identity(k, k)).norm() <= 4 * static_cast<double>(k) * epsilon)
    return;
  multiply_tall<Scalar>(q, q, inverse_cholesky(gram, context), context);
}

ISODIAG_SHARED_PAIR(kernels, orthonormalize);

}  // namespace isodiag::detail
