// K = W diag(values) W^T for a complex symmetric tridiagonal K, with W unitary (Luk and Qiao, "A
// Fast Singular Value Algorithm for Hankel Matrices", Algorithm 4). O(n^2) operations for the
// values, and about 30 n^2 more for each row of vectors.
//
// The sweeps see only K conj(K). A block whose singular values are all equal is invisible to them,
// so a block that stalls gets a sweep from a random first column: K conj(K) being a multiple of the
// identity there, that sweep splits off a 2 x 2 block.
#pragma once

#include <complex>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/tridiagonal/accumulator.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"
#include "isodiag/kernels/tridiagonal/takagi_2x2.hpp"
#include "isodiag/kernels/tridiagonal/takagi_sweep.hpp"

namespace isodiag::detail {

// Returns the singular values in no particular order, and multiplies `vectors` (which may be empty)
// by W from the right. Off-diagonal entries up to `threshold` count as zero.
ISODIAG_LAZY
Vector<double> takagi_qr(Vector<Complex> diagonal, Vector<Complex> offdiagonal, double threshold,
                         MatrixRef<Complex> vectors, Context& context,
                         int sweep_limit = default_sweep_limit) {
  Complex* a = diagonal.data();
  Complex* b = offdiagonal.data();
  Accumulator<Reflector> accumulator(vectors, context);
  // No sweep returns to a solved 2 x 2 block, so its factor can wait until the end.
  std::vector<std::pair<Index, Eigen::Matrix2cd>> pairs;

  deflate_and_sweep<Complex>(
      offdiagonal, threshold, sweep_limit, context, [&](Index first, Index last, int stalled) {
        if (last == first + 1) {
          const Takagi2x2 pair = takagi_2x2(a[first], b[first], a[last]);
          a[first] = pair.larger;
          a[last] = pair.smaller;
          b[first] = 0;
          if (vectors.size() > 0) pairs.emplace_back(first, pair.q);
          return;
        }
        Triple x = shifted_column(a, b, first, takagi_shift(a, b, first, last));
        if (stalled % 10 == 9) {
          for (Complex& entry : x) entry = {context.random().uniform(), context.random().uniform()};
          x[2] = 0;  // Mixing the first two rows alone makes no larger bulge than a shift does.
        }
        takagi_sweep(a, b, first, last, x, accumulator);
        accumulator.end_sweep();
      });
  accumulator.flush();

  for (const auto& [first, q] : pairs) {
    vectors.middleCols<2>(first) = vectors.middleCols<2>(first).lazyProduct(q).eval();
  }
  for (Index i = 0; i < vectors.cols(); ++i) vectors.col(i) *= std::sqrt(phase(a[i]));
  return diagonal.cwiseAbs();
}

}  // namespace isodiag::detail
