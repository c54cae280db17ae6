// Extends r orthonormal columns of length n by further ones, in O(n r) operations each. Up to r
// more are random vectors, orthogonalised. Beyond that, the reflectors of a Householder QR of the
// given columns are applied to unit vectors.
#pragma once

#include <Eigen/Householder>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// Fills the columns of q from `known` on.
template <class Scalar>
void complete_columns(MatrixRef<Scalar> q, Index known, Context& context) {
  if (q.cols() <= 2 * known) {
    for (Index j = known; j < q.cols();) {
      context.random().fill<Scalar>(q.col(j));
      const double size =
          project_thoroughly<Scalar>(q.leftCols(j), q.col(j), norm<Scalar>(q.col(j), context),
                                     context, Pairing::hermitian, [](double) { return false; });
      if (size > 0) scale_vector<Scalar>(q.col(j++), 1 / size, context);
      context.poll();
    }
    return;
  }
  const Index n = q.rows();
  Matrix<Scalar> reflectors = q.leftCols(known);
  Vector<Scalar> weights(known);
  const auto reflect = [&](Index j, Scalar weight, MatrixRef<Scalar> block) {
    const auto v = reflectors.col(j).tail(n - j);
    for (Index c = 0; c < block.cols(); ++c) {
      auto x = block.col(c).tail(n - j);
      x -= (weight * v.dot(x)) * v;
    }
  };
  const Index grain = 1 + 16384 / n;

  for (Index j = 0; j < known; ++j) {
    double image = 0;
    reflectors.col(j).tail(n - j).makeHouseholderInPlace(weights[j], image);
    reflectors(j, j) = 1;
    context.for_pieces(known - j - 1, grain, [&](Index first, Index count) {
      reflect(j, weights[j], reflectors.middleCols(j + 1 + first, count));
    });
  }
  context.for_pieces(q.cols() - known, grain, [&](Index first, Index count) {
    auto block = q.middleCols(known + first, count);
    block.setZero();
    block.middleRows(known + first, count).setIdentity();
    for (Index j = known - 1; j >= 0; --j) reflect(j, conj(weights[j]), block);
  });
}

ISODIAG_SHARED_PAIR(kernels, complete_columns);

}  // namespace isodiag::detail
