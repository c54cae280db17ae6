// Streams over the columns of a matrix, from the last to the first, and keeps r "open" columns W
// that stand for all those taken in, on the rows that remain. For the next columns N it finds a
// unitary Z with
//
//   [N, W] Z = [W', E],
//
// and drops E. Z comes from a sparse random sketch of the rows, but E is computed in full, so its
// norm is known exactly. A step costs 4 r^2 operations a row.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/algorithms/cauchy/row_space.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/block_work.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/staircase.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

template <class Scalar>
class Compressor {
 public:
  // The rank must be a multiple of width_unit.
  Compressor(CauchyMatrix<Scalar> matrix, Index rank, Context& context)
      : matrix_(std::move(matrix)),
        rank_(rank),
        rows_(matrix_.rows()),
        sketch_rows_(2 * rank + 16),
        tiles_(tile_rows, 2 * rank * ceil_div(rows_, tile_rows)),
        sketches_(sketch_rows_ + tile_rows, 2 * rank * most_pieces),
        weights_(weight_choices + tile_rows),
        work_(rank, 2),
        context_(&context) {
    for (double& weight : weights_) {
      const double draw = context.random().uniform();
      weight = draw + std::copysign(0.5, draw);
    }
  }

  [[nodiscard]] Index rank() const { return rank_; }
  // The square of the Frobenius norm of all that was dropped.
  [[nodiscard]] double dropped() const { return dropped_; }

  // Gives up the rows from `first` on. Their part of W goes to `block`, transposed.
  void release_rows(Index first, Scalar* block) {
    for (Index i = first; i < rows_; ++i) {
      const Planes<Scalar> row = tile(i / tile_rows).from(i % tile_rows, rank_);
      for (Index k = 0; k < rank_; ++k) {
        block[k + (i - first) * rank_] = row.get(0, k);
        row.set(0, k, 0);
      }
    }
    rows_ = first;
  }

  // Takes in at most r columns, and returns Z.
  Staircase<Scalar> take_columns(Index first, Index count) {
    const Index tiles = ceil_div(rows_, tile_rows);
    const Index pieces = tiles < 4 ? 1 : std::min(most_pieces, round_up(ceil_div(tiles, 32), 2));
    const Index grain = std::max<Index>(ceil_div(tiles, pieces), 1);
    const std::uint64_t seed = context_->random().bits();
    sketch(0).clear(sketch_rows_, 2 * rank_);
    context_->for_pieces(tiles, grain, [&](Index begin, Index size) {
      fill_and_sketch(begin, size, first, count, sketch(begin / grain), Random(seed + begin));
    });
    for (Index piece = 1; piece * grain < tiles; ++piece) {
      add(sketch(0), sketch(piece), sketch_rows_);
    }

    Staircase<Scalar> z = rotation_from_sketch();
    dropped_ +=
        context_->sum_pieces<double>(tiles, 1 + 400 / abs2(rank_), [&](Index at, Index size) {
          double squares = 0;
          for (Index t = at; t < at + size; ++t) squares += rotate(tile(t), z);
          return squares;
        });
    return z;
  }

 private:
  static constexpr Index tile_rows = 96;
  static constexpr Index most_pieces = 8;
  static constexpr Index weight_choices = 1024;
  // Each row goes to this many rows of the sketch. With fewer, two dominant rows may merge.
  static constexpr int copies = 3;

  Planes<Scalar> tile(Index t) { return tiles_.view().from(0, 2 * rank_ * t); }
  Planes<Scalar> sketch(Index piece) { return sketches_.view().from(0, 2 * rank_ * piece); }

  void add(Planes<Scalar> to, Planes<Scalar> from, Index rows) const {
    for (Index j = 0; j < 2 * rank_; ++j) {
      for (Index i = 0; i < rows; i += lane_count) {
        to.store(i, j, to.load(i, j).plus(from.load(i, j)));
      }
    }
  }

  // Adds each tile, with random weights on its rows, at random places of a cyclic sketch.
  void fill_and_sketch(Index begin, Index size, Index first, Index count, Planes<Scalar> sum,
                       Random random) {
    const auto below = [&](Index limit) {
      return static_cast<Index>(random.bits() % static_cast<std::uint64_t>(limit));
    };
    sum.clear(sketch_rows_ + tile_rows, 2 * rank_);
    for (Index t = begin; t < begin + size; ++t) {
      const Planes<Scalar> x = tile(t);
      matrix_.fill(x, t * tile_rows, std::min(tile_rows, rows_ - t * tile_rows), first, count);
      std::array<Index, copies> places{};
      std::array<const double*, copies> weights{};
      for (int c = 0; c < copies; ++c) {
        places[c] = below(sketch_rows_);
        weights[c] = &weights_[below(weight_choices)];
      }
      for (Index j = 0; j < 2 * rank_; ++j) {
        for (int c = 0; c < copies; ++c) {
          const Planes<Scalar> to = sum.from(places[c], j);
          for (Index i = 0; i < tile_rows; i += lane_count) {
            const Lanes weight = Lanes::load_unaligned(weights[c] + i);
            to.store(i, 0, to.load(i).plus(x.load(i, j).scaled(weight)));
          }
        }
      }
    }
    for (Index i = 0; i < tile_rows; i += sketch_rows_) {
      add(sum, sum.from(sketch_rows_ + i, 0), std::min(sketch_rows_, tile_rows - i));
    }
  }

  // The rows R = [F, A] span what is kept. Staircase needs a lower triangular A, so they are first
  // mixed to make it so: with J the reversal, J A^T Q = L gives (Q J)^T A = (J L J)^T.
  Staircase<Scalar> rotation_from_sketch() {
    const Index r = rank_;
    const Planes<Scalar> turned = work_.at(0, 0);
    turned.clear(2 * r, 2 * r);
    RowSpace<Scalar> space(sketch(0), sketch_rows_, 2 * r);
    for (Index k = 0; k < r; ++k) {
      space.take_row([&](Index j, Scalar entry) { turned.set(2 * r - 1 - j, k, entry); });
    }
    Staircase<Scalar> z(r);
    z.factor(turned);
    z.apply(work_.at(1, 0), r);
    const Planes<Scalar> rows = sketch(0);
    for (Index j = 0; j < 2 * r; ++j) {
      for (Index k = 0; k < r; ++k) rows.set(k, j, turned.get(2 * r - 1 - j, r - 1 - k));
    }
    z.factor(rows);
    return z;
  }

  // [N, W] becomes [0, W']. Returns the square of the norm of E.
  [[nodiscard]] double rotate(Planes<Scalar> x, const Staircase<Scalar>& z) const {
    z.apply(x, tile_rows);
    double squares = 0;
    for (Index j = 0; j < rank_; ++j) {
      Lanes sum(0);
      for (Index i = 0; i < tile_rows; i += lane_count) {
        sum += x.load(i, rank_ + j).squared_modulus();
        x.store(i, rank_ + j, x.load(i, j));
        x.store(i, j, {});
      }
      squares += xsimd::reduce_add(sum);
    }
    return squares;
  }

  CauchyMatrix<Scalar> matrix_;
  Index rank_;
  Index rows_;
  Index sketch_rows_;
  PlaneStorage<Scalar> tiles_;  // [N, W], a few rows at a time.
  PlaneStorage<Scalar> sketches_;
  std::vector<double> weights_;
  BlockWork<Scalar> work_;
  Context* context_;
  double dropped_ = 0;
};

}  // namespace isodiag::detail
