// All values of the tridiagonal or bidiagonal matrix that a reduction leaves: by divide and conquer
// if it is large, and otherwise by bisection or QR. The entries must be of order one.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/secular/shape.hpp"
#include "isodiag/kernels/tridiagonal/eigenvalues.hpp"
#include "isodiag/kernels/tridiagonal/singular_values.hpp"

#ifndef ISODIAG_SEPARATE
#include "isodiag/kernels/secular/halving.hpp"
#endif

namespace isodiag::detail {

#ifdef ISODIAG_SEPARATE
// The tree is slow to compile, so only the unit of its own method sees it.
template <class Real>
Vector<Real> halved_eigenvalues(const Vector<Real>& diagonal, const Vector<Real>& offdiagonal,
                                Index order, Context& context);
#endif

// Bisection takes the blocks between negligible entries one at a time.
inline bool suits_halving(const Vector<double>& diagonal, const Vector<double>& offdiagonal) {
  if (diagonal.size() < least_for_halving) return false;
  const double threshold = deflation_threshold(diagonal, offdiagonal);
  double squares = 0;
  for (Index first = 0, size = 0; first < diagonal.size(); first += size) {
    size = unreduced_size(offdiagonal, first, threshold);
    squares += static_cast<double>(size * size);
  }
  return squares >= static_cast<double>(least_for_halving * diagonal.size());
}

// Ascending.
inline Vector<double> reduced_eigenvalues(const Vector<double>& diagonal,
                                          const Vector<double>& offdiagonal, Context& context) {
  return suits_halving(diagonal, offdiagonal)
             ? halved_eigenvalues<double>(diagonal, offdiagonal, diagonal.size(), context)
             : tridiagonal_eigenvalues(diagonal, offdiagonal, context);
}

// Descending.
inline Vector<double> reduced_singular_values(const Bidiagonal& b, Context& context) {
  const Index n = b.diagonal.size();
  if (n < least_for_halving) return bidiagonal_singular_values(b, context);
  return descending_moduli(
      halved_eigenvalues<double>(Vector<double>::Zero(2 * n), interleaved(b), n, context).tail(n));
}

}  // namespace isodiag::detail
