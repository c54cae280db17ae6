// T = W diag(values) W^T for a real symmetric tridiagonal T, by implicit QR with Wilkinson's shift.
// O(n^2) operations for the values, and about 6 n^2 more for each row of vectors.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"
#include "isodiag/kernels/tridiagonal/rotation.hpp"

namespace isodiag::detail {

inline void symmetric_sweep(double* diagonal, double* offdiagonal, Index first, Index last,
                            Accumulator<Rotation>& vectors) {
  double x =
      diagonal[first] - wilkinson_shift(diagonal[last - 1], offdiagonal[last - 1], diagonal[last]);
  double coupling = offdiagonal[first];
  double bulge = coupling;
  for (Index k = first; k < last; ++k) {
    double length = 0;
    const Rotation rotation = Rotation::zeroing(k, x, bulge, length);
    if (k > first) offdiagonal[k - 1] = length;
    const double mixed = (diagonal[k + 1] - diagonal[k]) * rotation.s + 2 * rotation.c * coupling;
    diagonal[k] += rotation.s * mixed;
    diagonal[k + 1] -= rotation.s * mixed;
    x = rotation.c * mixed - coupling;
    if (k + 1 < last) {
      bulge = rotation.s * offdiagonal[k + 1];
      coupling = rotation.c * offdiagonal[k + 1];
    }
    vectors.record(rotation);
  }
  offdiagonal[last - 1] = x;
}

// Returns the eigenvalues in no particular order, and multiplies `vectors` (which may be empty) by
// W from the right. The entries of T must be far from overflow and underflow.
ISODIAG_LAZY
Vector<double> symmetric_qr(Vector<double> diagonal, Vector<double> offdiagonal,
                            MatrixRef<double> vectors, Context& context,
                            int sweep_limit = default_sweep_limit) {
  Accumulator<Rotation> accumulator(vectors, context);
  deflate_and_sweep<double>(offdiagonal, deflation_threshold(diagonal, offdiagonal), sweep_limit,
                            context, [&](Index first, Index last, int /*stalled*/) {
                              symmetric_sweep(diagonal.data(), offdiagonal.data(), first, last,
                                              accumulator);
                              accumulator.end_sweep();
                            });
  accumulator.flush();
  return diagonal;
}

ISODIAG_SHARED(kernels, symmetric_qr<>);

}  // namespace isodiag::detail
