// B = X diag(values) Y^T for a real upper bidiagonal B, by Golub and Kahan's implicit QR. A
// negligible diagonal entry is moved out by one of Demmel and Kahan's sweeps without a shift.
// O(n^2) operations for the values, and about 6 n^2 more for each row of vectors.
#pragma once

#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"
#include "isodiag/kernels/tridiagonal/rotation.hpp"

namespace isodiag::detail {

// d is the diagonal and e the superdiagonal.
inline void shifted_bidiagonal_sweep(double* d, double* e, Index first, Index last,
                                     Accumulator<Rotation>& left, Accumulator<Rotation>& right) {
  const double above = last - 1 > first ? abs2(e[last - 2]) : 0;
  const double shift = wilkinson_shift(abs2(d[last - 1]) + above, d[last - 1] * e[last - 1],
                                       abs2(d[last]) + abs2(e[last - 1]));
  double x = abs2(d[first]) - shift;
  double bulge = d[first] * e[first];
  for (Index k = first; k < last; ++k) {
    double length = 0;
    const Rotation columns = Rotation::zeroing(k, x, bulge, length);
    if (k > first) e[k - 1] = length;
    const double corner = columns.c * d[k] + columns.s * e[k];
    const double upper = columns.c * e[k] - columns.s * d[k];
    const double lower = columns.c * d[k + 1];
    const Rotation rows = Rotation::zeroing(k, corner, columns.s * d[k + 1], d[k]);
    x = rows.c * upper + rows.s * lower;
    d[k + 1] = rows.c * lower - rows.s * upper;
    if (k + 1 < last) {
      bulge = rows.s * e[k + 1];
      e[k + 1] *= rows.c;
    }
    right.record(columns);
    left.record(rows);
  }
  e[last - 1] = x;
}

inline void unshifted_bidiagonal_sweep(double* d, double* e, Index first, Index last,
                                       Accumulator<Rotation>& left, Accumulator<Rotation>& right) {
  Rotation columns;
  Rotation rows;
  for (Index k = first; k < last; ++k) {
    double length = 0;
    columns = Rotation::zeroing(k, columns.c * d[k], e[k], length);
    if (k > first) e[k - 1] = rows.s * length;
    rows = Rotation::zeroing(k, rows.c * length, columns.s * d[k + 1], d[k]);
    right.record(columns);
    left.record(rows);
  }
  const double corner = columns.c * d[last];
  e[last - 1] = rows.s * corner;
  d[last] = rows.c * corner;
}

// Returns the singular values, descending, and multiplies `left` by X and `right` by Y from the
// right; either may be empty. The entries of B must be far from overflow and underflow.
// The limit is high because the square of a tiny shift vanishes beside the first entry of its
// block, and the sweeps then converge only linearly.
ISODIAG_LAZY
Vector<double> bidiagonal_qr(Vector<double> diagonal, Vector<double> superdiagonal,
                             MatrixRef<double> left, MatrixRef<double> right, Context& context,
                             int sweep_limit = 20 * default_sweep_limit) {
  Accumulator<Rotation> lefts(left, context);
  Accumulator<Rotation> rights(right, context);
  const double threshold = deflation_threshold(diagonal, superdiagonal);
  deflate_and_sweep<double>(superdiagonal, threshold, sweep_limit, context,
                            [&](Index first, Index last, int /*stalled*/) {
                              auto block = diagonal.segment(first, last - first + 1).array();
                              if (block.abs().minCoeff() <= threshold) {
                                block = (block.abs() <= threshold).select(0, block);
                                unshifted_bidiagonal_sweep(diagonal.data(), superdiagonal.data(),
                                                           first, last, lefts, rights);
                              } else {
                                shifted_bidiagonal_sweep(diagonal.data(), superdiagonal.data(),
                                                         first, last, lefts, rights);
                              }
                              lefts.end_sweep();
                              rights.end_sweep();
                            });
  lefts.flush();
  rights.flush();

  for (Index i = 0; i < right.cols(); ++i) {
    if (diagonal[i] < 0) right.col(i) *= -1;
  }
  const Order order = sort_by_modulus(diagonal);
  reorder_columns<double>(left, order);
  reorder_columns<double>(right, order);
  return diagonal.cwiseAbs();
}

ISODIAG_SHARED(kernels, bidiagonal_qr<>);

}  // namespace isodiag::detail
