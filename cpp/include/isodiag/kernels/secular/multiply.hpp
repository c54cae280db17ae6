// Products with the eigenvectors of divide and conquer, in O(n) a vector for each update.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"
#include "isodiag/kernels/secular/update.hpp"

namespace isodiag::detail {

inline void multiply_block(const Block& block, bool transpose, MatrixRef<double> all,
                           Context& context) {
  MatrixRef<double> x = all.middleRows(block.first, block.size);
  const Vector<double> demands = full_demands(x.cols());
  if (transpose) {
    if (block.dense.size() > 0) x = inner_matrix<double>(block.dense, x, context);
    for (const Update& update : block.updates) {
      apply_update<true>(update, x, demands, context);
      context.poll();
    }
    return;
  }
  // An eigenvector of a real Toeplitz matrix lies in one half.
  if ((x.array() == 0).all()) return;
  for (Index i = std::ssize(block.updates) - 1; i >= 0; --i) {
    apply_update<false>(block.updates[i], x, demands, context);
    context.poll();
  }
  if (block.dense.size() > 0) x = product_of<double>(block.dense, x, context);
}

// x <- Q^T x, or Q x.
inline void multiply_orthogonal(const Orthogonal& q, bool transpose, MatrixRef<double> x,
                                Context& context) {
  const Index stages = std::ssize(q);
  for (Index s = 0; s < stages; ++s) {
    const std::vector<Block>& blocks = q[transpose ? s : stages - 1 - s];
    if (std::ssize(blocks) < context.workers()) {
      for (const Block& block : blocks) multiply_block(block, transpose, x, context);
      continue;
    }
    const Index grain = ceil_div(1024, blocks[0].size);
    context.for_long_pieces(std::ssize(blocks), grain,
                            [&](Index first, Index count, const auto& checkpoint) {
                              Context serial({.workers = 1, .poll = checkpoint});
                              for (Index i = first; i < first + count; ++i)
                                multiply_block(blocks[i], transpose, x, serial);
                            });
  }
}

}  // namespace isodiag::detail
