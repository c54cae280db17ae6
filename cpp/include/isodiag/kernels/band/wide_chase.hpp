// A wide quasiseparable matrix of rank r becomes a square lower triangular band of width 2r by
// unitary transformations of its two sides, in O(m n r) operations and O((m + n) r) memory.
//
// It is the block chase with a transformation of its own for each side. A block row owns more
// columns than it has rows. They are taken in r at a time, and all but r of them are turned into
// surplus columns, which touch only the next two block rows. A surplus travels down the band, and
// each block column absorbs its top block.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/block_chase.hpp"
#include "isodiag/kernels/band/block_work.hpp"
#include "isodiag/kernels/band/pipeline.hpp"
#include "isodiag/kernels/band/staircase.hpp"

namespace isodiag::detail {

// Rows and columns are taken in from the last to the first. The r "open" rows are the combinations
// of the rows taken in that still reach the columns not taken in; likewise the open columns. All
// blocks are r x r, padded with zeros.
template <class Scalar>
struct WideQuasiseparable {
  struct Chunk {
    Matrix<Scalar> in_block_row;
    Matrix<Scalar> in_open_rows;
    Staircase<Scalar> merge;  // [chunk, open columns] Z = [new open columns, closed ones]
  };
  struct BlockRow {
    Matrix<Scalar> open_columns;  // Transposed, and from before the chunks.
    std::vector<Chunk> chunks;    // At least one.
    Staircase<Scalar> merge;      // Z^T [block row; open rows] = [new open rows; closed ones]
  };

  Index rows;
  Index size;
  std::vector<BlockRow> block_rows;
};

template <class Scalar>
class WideChase {
 public:
  // The entries must be of order one at most.
  static BandMatrix<Scalar> reduce(WideQuasiseparable<Scalar> a, Context& context) {
    const Index r = a.size;
    const Index count = std::ssize(a.block_rows);
    Band band{.diagonal = {r, count + 4}, .lower = {r, count + 4}, .upper = {r, count + 4}};
    run_wavefront(
        {.sweeps = count, .group = 1, .lag = 2, .beat = 1, .lead = 2},
        [](Index sweep) { return sweep + 4; },
        [&](const auto& checkpoint) {
          return [&, chase = WideChase(r, band)](Index sweep, Index step, Index) mutable {
            const Index first = count - 1 - sweep;
            chase.advance(a.block_rows[first], first, step, checkpoint);
          };
        },
        context);

    // The first block column is a surplus too.
    WideChase chase(r, band);
    for (Index c = 1; c <= count; ++c) {
      chase.absorb(c, band.diagonal[0].data(), band.lower[0].data());
      context.poll();
    }
    return {a.rows, 2 * r,
            [&](Index i, Index j) {
              const Index block = j / r;
              if (i / r == block) return band.upper[block](j % r, i % r);
              return (i / r == block + 1 ? band.diagonal : band.lower)[block + 1](i % r, j % r);
            },
            context, BandShape::triangular};
  }

 private:
  using BlockRow = typename WideQuasiseparable<Scalar>::BlockRow;

  // The part taken in. lower[j] is below diagonal[j], and upper[j] is the transpose of the block to
  // its right; both are upper triangular. There is one block column more than there are block rows.
  struct Band {
    Blocks<Scalar> diagonal;
    Blocks<Scalar> lower;
    Blocks<Scalar> upper;
  };

  WideChase(Index size, Band& band)
      : size_(size), band_(&band), bulges_(size, 2), left_(size), right_(size), work_(size, 3) {}

  Scalar* diagonal(Index j) { return band_->diagonal[j].data(); }
  Scalar* lower(Index j) { return band_->lower[j].data(); }
  Scalar* upper(Index j) { return band_->upper[j].data(); }

  // A surplus is kept in the two blocks of its chunk. The chase follows two block columns behind.
  template <class Checkpoint>
  void advance(BlockRow& row, Index first, Index step, const Checkpoint& checkpoint) {
    for (Index k = step == 0 ? 0 : 1; k < std::ssize(row.chunks); ++k) {
      checkpoint();
      auto& chunk = row.chunks[k];
      if (step == 0) {
        take_chunk(row, k, first);
      } else {
        absorb(first + step + 1, chunk.in_block_row.data(), chunk.in_open_rows.data());
      }
    }
    if (step == 1) transform(first, row.merge, nullptr);
    if (step > 1) {
      const Index j = first + step - 1;
      work_.factor_stack(left_, lower(j - 1), bulges_[0].data());
      work_.factor_stack(right_, upper(j - 1), bulges_[1].data());
      work_.spread(right_, bulges_[0].data(), lower(j + 1));
      transform(j, left_, &right_);
    }
  }

  // The open columns become block column j, with a bulge. The closed ones gather in column j + 1.
  void take_chunk(BlockRow& row, Index k, Index j) {
    auto& chunk = row.chunks[k];
    work_.put(0, 0, chunk.in_block_row.data());
    work_.put(1, 0, chunk.in_open_rows.data());
    work_.clear(2, 0);
    if (k == 0) {
      put_column(row.open_columns.data(), j + 1);
    } else {
      work_.put(0, 1, diagonal(j));
      work_.put(1, 1, lower(j));
      work_.put(2, 1, bulges_[0].data());
    }
    chunk.merge.apply(work_.at(0, 0), 2 * size_);
    chunk.merge.apply_to_triangle(work_.at(2, 0));
    work_.get(0, 0, diagonal(j));
    work_.get(1, 0, lower(j));
    work_.get(2, 0, bulges_[0].data());

    work_.at(0, 0).copy(work_.at(0, 1), 3 * size_, size_);
    if (k == 0) {
      work_.at(0, 1).clear(3 * size_, size_);
    } else {
      put_column(upper(j), j + 1);
    }
    right_.factor(work_.at(0, 0));
    right_.apply(work_.at(1, 0), 2 * size_);
    get_columns(j + 1, chunk.in_block_row.data(), chunk.in_open_rows.data());
  }

  // Block column c absorbs the top block of a surplus in block rows c - 1 and c, which moves down.
  void absorb(Index c, Scalar* top, Scalar* bottom) {
    work_.put(0, 0, top);
    work_.put(1, 0, bottom);
    work_.clear(2, 0);
    put_column(upper(c - 1), c);
    right_.factor(work_.at(0, 0));
    right_.apply(work_.at(1, 0), size_);
    right_.apply_to_triangle(work_.at(2, 0));
    get_columns(c, top, bottom);
  }

  void put_column(const Scalar* transposed_top, Index c) {
    work_.put_transposed(0, 1, transposed_top);
    work_.put(1, 1, diagonal(c));
    work_.put(2, 1, lower(c));
  }

  void get_columns(Index c, Scalar* surplus_top, Scalar* surplus_bottom) {
    work_.get_transposed(0, 0, upper(c - 1));
    work_.get(1, 0, diagonal(c));
    work_.get(2, 0, lower(c));
    work_.get(1, 1, surplus_top);
    work_.get(2, 1, surplus_bottom);
  }

  // Transforms block rows j and j + 1, and the square that they share with those block columns.
  void transform(Index j, const Staircase<Scalar>& left, const Staircase<Scalar>* right) {
    work_.spread(left, bulges_[1].data(), upper(j + 1));
    work_.put(0, 0, diagonal(j));
    work_.put(1, 0, lower(j));
    work_.put_transposed(0, 1, upper(j));
    work_.put(1, 1, diagonal(j + 1));
    if (right != nullptr) right->apply(work_.at(0, 0), 2 * size_);
    work_.transpose_square();
    left.apply(work_.at(0, 0), 2 * size_);
    work_.get_transposed(0, 0, diagonal(j));
    work_.get(1, 0, upper(j));
    work_.get_transposed(0, 1, lower(j));
    work_.get_transposed(1, 1, diagonal(j + 1));
  }

  Index size_;
  Band* band_;
  Blocks<Scalar> bulges_;  // Below the band, and transposed above it.
  Staircase<Scalar> left_;
  Staircase<Scalar> right_;
  BlockWork<Scalar> work_;
};

}  // namespace isodiag::detail
