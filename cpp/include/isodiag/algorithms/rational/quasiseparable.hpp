// A rationally generated Toeplitz matrix to band form by the block bulge chase (Frederix, Gemignani
// and Van Barel, section 3), in O(n^2 r) operations and O(n r) memory with r = max(l, q).
//
// The paper's generators are powers of a companion matrix, which may grow before they decay. These
// describe the same blocks in the orthonormal basis of RationalCompression.
#pragma once

#include <Eigen/Jacobi>
#include <algorithm>
#include <cstdlib>
#include <vector>

#include "isodiag/algorithms/rational/compression.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/block_chase.hpp"
#include "isodiag/kernels/band/widths.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"

namespace isodiag::detail {

inline Quasiseparable<double> rational_generators(const RationalSymbol& symbol, double scale,
                                                  Index n, Context& context) {
  const Index r = supported_width<double>(symbol.order());
  Quasiseparable<double> a(n, r);
  RationalCompression compression(symbol, scale, r);
  for (Index block = a.count - 1; block >= 0; --block) {
    const Index rows = std::min(r, n - block * r);
    for (Index j = 0; j < rows; ++j) {
      for (Index i = 0; i < rows; ++i) a.diagonal[block](i, j) = compression.entry(std::abs(i - j));
      for (Index i = 0; i < r; ++i) a.coupling[block](i, j) = compression.weight(i, rows - 1 - j);
    }
    if (block == 0) break;
    // Columns i to i + r - 1 are the state after row i, in terms of the block and the former state.
    Matrix<double> basis = Matrix<double>::Zero(2 * r, rows + r);
    basis.topLeftCorner(rows, rows).setIdentity();
    basis.bottomRightCorner(r, r).setIdentity();
    for (Index i = rows - 1; i >= 0; --i) {
      const std::vector<Rotation>& arrow = compression.take_row();
      for (Index k = 0; k < r; ++k) {
        basis.applyOnTheRight(i + k, i + k + 1,
                              Eigen::JacobiRotation<double>(arrow[k].c, -arrow[k].s));
      }
      context.poll();
    }
    a.entry[block] = basis.topLeftCorner(r, r);
    a.transition[block] = basis.bottomLeftCorner(r, r);
  }
  return a;
}

inline BandMatrix<double> reduce_quasiseparable(const RationalSymbol& symbol, double scale, Index n,
                                                Context& context) {
  return with_diagonal(
      quasiseparable_to_band(rational_generators(symbol, scale, n, context), context), symbol,
      scale);
}

}  // namespace isodiag::detail
