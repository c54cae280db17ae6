// Singular values of a real bidiagonal matrix, descending, to a few rounding errors of its norm.
// They are the upper half of the spectrum of Golub and Kahan's tridiagonal matrix, which has a zero
// diagonal and the two diagonals interleaved beside it. A small matrix is faster by QR.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"
#include "isodiag/kernels/tridiagonal/eigenvalues.hpp"
#include "isodiag/kernels/tridiagonal/sturm.hpp"

namespace isodiag::detail {

struct Bidiagonal {
  Vector<double> diagonal;
  Vector<double> offdiagonal;
};

inline Vector<double> interleaved(const Bidiagonal& b) {
  Vector<double> couplings(2 * b.diagonal.size() - 1);
  for (Index i = 0; i < couplings.size(); ++i) {
    couplings[i] = (i % 2 == 0 ? b.diagonal : b.offdiagonal)[i / 2];
  }
  return couplings;
}

// The entries must be far from overflow and underflow.
ISODIAG_LAZY
Vector<double> bidiagonal_singular_values(const Bidiagonal& b, Context& context) {
  const Index n = b.diagonal.size();
  context.begin_stage(1);
  if (n < least_for_bisection || (b.diagonal.isZero(0) && b.offdiagonal.isZero(0))) {
    Matrix<double> none;
    return bidiagonal_qr(b.diagonal, b.offdiagonal, none, none, context);
  }
  const SturmCounter counter(Vector<double>::Zero(2 * n), interleaved(b));
  return descending_moduli(
      sturm_eigenvalues(counter, n, 2 * n - 1, context.options().tol, context));
}

ISODIAG_SHARED(kernels, bidiagonal_singular_values<>);

}  // namespace isodiag::detail
