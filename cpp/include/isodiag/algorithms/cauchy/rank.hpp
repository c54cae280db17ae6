// The rank at which a Cauchy matrix is compressed. A guess comes from samples of a few off-diagonal
// blocks: all rows and columns near the diagonal, and ever fewer farther out. If the compression
// then drops more than it may, it starts again with a larger rank.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/algorithms/cauchy/row_space.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

struct Sample {
  Index index;
  double weight;  // The root of the number of indices that it stands for.
};

// Dense at both ends of the range, because the angles close up to a circle.
inline std::vector<Sample> sample_range(Index begin, Index end) {
  std::vector<Sample> samples;
  for (Index depth = 0, step = 1; 2 * depth < end - begin; depth += step) {
    step = (depth / 20) | 1;  // Odd, to meet both cosines and sines.
    samples.push_back({.index = begin + depth, .weight = root(step)});
    if (2 * depth + 1 < end - begin) {
      samples.push_back({.index = end - 1 - depth, .weight = root(step)});
    }
  }
  return samples;
}

// The rank at which the block above and to the right of a cut leaves this square over.
template <class Scalar>
Index sampled_rank(const CauchyMatrix<Scalar>& matrix, Index cut, double square) {
  const std::vector<Sample> rows = sample_range(0, cut);
  const std::vector<Sample> cols =
      sample_range(ceil_div(cut * matrix.cols(), matrix.rows()), matrix.cols());
  const Index height = round_up(std::ssize(rows) + 1, width_unit);
  const Index width = round_up(std::ssize(cols) + 1, width_unit);
  PlaneStorage<Scalar> block(height, width);
  for (Index j = 0; j < std::ssize(cols); ++j) {
    for (Index i = 0; i < std::ssize(rows); ++i) {
      const double weight = rows[i].weight * cols[j].weight;
      block.view().set(i, j, weight * matrix(rows[i].index, cols[j].index));
    }
  }
  RowSpace<Scalar> space(block.view(), height, width);
  Index rank = 0;
  for (; space.left_over() > square && rank < width; ++rank) space.take_row([](Index, Scalar) {});
  return rank;
}

// That of the block at this cut, in a compression that drops `allowed` in the Frobenius norm.
template <class Scalar>
Index rank_at_cut(const CauchyMatrix<Scalar>& matrix, Index cut, double allowed) {
  const double steps = 1 + static_cast<double>(matrix.cols()) / 64;
  return sampled_rank(matrix, cut, abs2(allowed) / steps);
}

// A rank that should do for the whole compression.
template <class Scalar>
Index guess_rank(const CauchyMatrix<Scalar>& matrix, double allowed, Context& context) {
  const Index n = matrix.rows();
  const std::array cuts{n / 2, n / 16, n / 4, n - n / 16};
  std::array<Index, cuts.size()> ranks{};
  context.for_pieces(std::ssize(cuts), 1, [&](Index i, Index /*one*/) {
    ranks[i] = rank_at_cut(matrix, cuts[i], allowed);
  });
  return std::max(round_up(std::ranges::max(ranks), width_unit), 2 * width_unit);
}

// Returns compress(rank) for the first rank, from this one on, at which that is not empty.
template <class Compress>
auto compress_adaptively(Index rank, Context& context, const Compress& compress) {
  // Over twice what any matrix that fits in memory needs.
  constexpr Index largest_rank = 400;
  for (Index raise = width_unit; rank <= largest_rank; rank += raise, raise += width_unit) {
    if (auto result = compress(rank)) {
      context.info().rank = std::max(context.info().rank, rank);
      return *std::move(result);
    }
    ++context.info().restarts;
  }
  throw ConvergenceError("no rank up to " + std::to_string(largest_rank) +
                         " compresses the matrix accurately enough; loosen tol, or use another "
                         "method");
}

}  // namespace isodiag::detail
