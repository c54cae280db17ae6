// The driver of every implicit QR iteration (Luk and Qiao, "A Fast Singular Value Algorithm for
// Hankel Matrices", Algorithm 4): set negligible off-diagonal entries to zero, and sweep over the
// last unreduced block until none is left.
//
// "Negligible" is relative to the norm of the matrix, not to the neighbouring diagonal entries as
// in the paper, whose test cannot succeed when those are zero.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Sweeps on one block without a deflation after which the iteration has failed.
inline constexpr int default_sweep_limit = 300;

// The size below which an entry of this tridiagonal or bidiagonal matrix is dropped.
template <class Diagonal, class Offdiagonal>
double deflation_threshold(const Diagonal& diagonal, const Offdiagonal& offdiagonal) {
  double largest = diagonal.cwiseAbs2().maxCoeff();
  if (offdiagonal.size() > 0) largest = std::max(largest, offdiagonal.cwiseAbs2().maxCoeff());
  return epsilon * std::sqrt(largest) * std::max(1.0, root(diagonal.size()) / 8);
}

// The order of the unreduced block that starts at row `first`.
inline Index unreduced_size(const Vector<double>& offdiagonal, Index first, double threshold) {
  Index last = first;
  while (last < offdiagonal.size() && std::abs(offdiagonal[last]) > threshold) ++last;
  return last - first + 1;
}

// sweep(first, last, stalled) works on rows first to last; `stalled` counts earlier sweeps on the
// same block.
template <class Scalar, class Sweep>
void deflate_and_sweep(VectorRef<Scalar> offdiagonal, double threshold, int sweep_limit,
                       Context& context, const Sweep& sweep) {
  const Index n = offdiagonal.size() + 1;
  Index previous_size = 0;
  int stalled = 0;
  for (Index last = n - 1; last > 0;) {
    // Values that differ by a few rounding errors can keep an entry just above the threshold.
    const double negligible = abs2(threshold * std::min(1 + stalled / 16.0, 4.0));
    Index first = last;
    while (first > 0 && abs2(offdiagonal[first - 1]) > negligible) --first;
    if (first > 0) offdiagonal[first - 1] = 0;
    if (first == last) {
      --last;
      previous_size = 0;
      stalled = 0;
      continue;
    }
    stalled = last - first == previous_size ? stalled + 1 : 0;
    previous_size = last - first;
    if (stalled >= sweep_limit) {
      throw ConvergenceError("the QR iteration did not deflate in " + std::to_string(sweep_limit) +
                             " sweeps; try another seed, or a dense solver");
    }
    sweep(first, last, stalled);
    ++context.info().sweeps;
    context.advance(n * n - last * last, n * n);
  }
}

}  // namespace isodiag::detail
