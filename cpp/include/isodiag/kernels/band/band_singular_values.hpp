// Singular values of a lower triangular band of width b, descending, in 8 n^2 b operations: Lang's
// reduction to bidiagonal form.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/kernels/band/bidiagonal_step.hpp"
#include "isodiag/kernels/secular/last_stage.hpp"

namespace isodiag::detail {

// The entries must be of order one at most.
template <class Scalar>
Bidiagonal band_to_bidiagonal(BandMatrix<Scalar> band, Context& context) {
  const Index n = band.order();
  if (band.width() > 2 * width_unit) band = narrowed(std::move(band), context);
  chase_band(band, n, [&] { return BidiagonalStep<Scalar>(band.width()); }, context);
  Bidiagonal result{.diagonal = Vector<double>(n), .offdiagonal = Vector<double>(n - 1)};
  for (Index j = 0; j < n; ++j) {
    result.diagonal[j] = std::abs(band.view().get(j, j));
    if (j + 1 < n) result.offdiagonal[j] = std::abs(band.view().get(j + 1, j));
  }
  return result;
}

// Of a symmetric band; or with `skip` = 1, of what lies after its first row and column, on the
// vectors orthogonal to that row. Once narrow and moved down a few rows it is lower triangular, and
// has that many more singular values, which are zero.
template <class Scalar>
Vector<double> symmetric_singular_values(BandMatrix<Scalar> band, Index skip, Context& context) {
  constexpr Index d = width_unit;
  const Index n = band.order();
  const Index count = n - 2 * skip;
  context.begin_stage(0.7);
  if (band.width() > d || skip > 0) band = narrowed(std::move(band), context);
  const Planes<Scalar> k = band.view();
  const auto entry = [&](Index i, Index j) {
    const Index row = i + 2 * skip - d;
    const Index col = j + 2 * skip;
    return row >= skip && col < n ? k.get(std::max(row, col), std::min(row, col)) : Scalar(0);
  };
  const Bidiagonal bidiagonal = band_to_bidiagonal<Scalar>(
      {count + d, 2 * d, entry, context, BandShape::triangular}, context);
  return reduced_singular_values(bidiagonal, context).head(count);
}

}  // namespace isodiag::detail
