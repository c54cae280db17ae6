// Singular values of a lower triangular band of width b, descending, in 8 n^2 b operations: Lang's
// reduction to bidiagonal form.
#pragma once

#include <cmath>
#include <utility>

#include "isodiag/band/band_matrix.hpp"
#include "isodiag/band/band_reduction.hpp"
#include "isodiag/band/bidiagonal_step.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/divide/last_stage.hpp"
#include "isodiag/matrices/tridiagonal.hpp"

namespace isodiag::detail {

// The entries must be of order one at most.
template <class Scalar>
Bidiagonal band_to_bidiagonal(BandMatrix<Scalar> band, Context& context) {
  const Index n = band.order();
  chase_band(band, n, [&] { return BidiagonalStep<Scalar>(band.width()); }, context);
  Bidiagonal result{.diagonal = Vector<double>(n), .offdiagonal = Vector<double>(n - 1)};
  for (Index j = 0; j < n; ++j) {
    result.diagonal[j] = std::abs(band.view().get(j, j));
    if (j + 1 < n) result.offdiagonal[j] = std::abs(band.view().get(j + 1, j));
  }
  return result;
}

// Of K, or with `skip` = 1 of K without its first column. Moved down a row, or left a column, K is
// lower triangular and has one more singular value, which is zero.
template <class Scalar>
Vector<double> tridiagonal_singular_values(const Tridiagonal<Scalar>& k, Index skip,
                                           Context& context) {
  const Index count = k.rows() - skip;
  const auto entry = [&](Index i, Index j) {
    return j < count && i + skip > 0 ? k(i + skip - 1, j + skip) : Scalar(0);
  };
  context.begin_stage(0.5);
  const Bidiagonal bidiagonal =
      band_to_bidiagonal<Scalar>({count + 1, 2, entry, context, BandShape::triangular}, context);
  return reduced_singular_values(bidiagonal, context).head(count);
}

}  // namespace isodiag::detail
