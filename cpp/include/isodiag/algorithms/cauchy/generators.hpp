// A Cauchy matrix as a quasiseparable one of rank r, in O(m n r) operations, with the 2-norm of the
// difference at most `allowed`; or nothing, if that rank is too low. What the steps drop lies in
// mutually orthogonal directions, so the squares add up on each side of the diagonal.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/algorithms/cauchy/compression.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/block_chase.hpp"
#include "isodiag/kernels/band/block_work.hpp"
#include "isodiag/kernels/band/wide_chase.hpp"

namespace isodiag::detail {

// A part of the matrix as an r x r block, padded with zeros.
template <class Scalar>
void fill_block(const CauchyMatrix<Scalar>& matrix, Index row, Index height, Index col, Index width,
                BlockWork<Scalar>& work, Scalar* block) {
  work.clear(0, 0);
  matrix.fill(work.at(0, 0), row, height, col, width);
  work.get(0, 0, block);
}

// The rows and columns of a symmetric matrix from `offset` + r on, as blocks 1, 2, ... of a
// quasiseparable one. Its block 0 stays zero, and coupling 0 is left to the compressor.
template <class Scalar>
std::optional<Quasiseparable<Scalar>> trailing_generators(const CauchyMatrix<Scalar>& matrix,
                                                          Compressor<Scalar>& compressor,
                                                          Index offset, double allowed_square,
                                                          Context& context) {
  const Index r = compressor.rank();
  Quasiseparable<Scalar> a(matrix.rows() - offset, r);
  BlockWork<Scalar> work(r, 2);
  for (Index j = a.count - 1; j > 0; --j) {
    const Index first = offset + j * r;
    const Index size = std::min(r, matrix.rows() - first);
    fill_block(matrix, first, size, first, size, work, a.diagonal[j].data());
    compressor.release_rows(first, a.coupling[j].data());
    const Staircase<Scalar> z = compressor.take_columns(first, size);
    if (compressor.dropped() > allowed_square) return std::nullopt;

    // The basis is the conjugate of the first r columns of Z.
    work.at(0, 0).clear(2 * r, 2 * r);
    for (Index i = 0; i < 2 * r; ++i) work.at(0, 0).set(i, i, 1);
    z.apply(work.at(0, 0), r);
    z.apply_to_triangle(work.at(1, 0));
    work.get(0, 0, a.entry[j].data());
    work.get(1, 0, a.transition[j].data());
    a.entry[j] = a.entry[j].conjugate();
    a.transition[j] = a.transition[j].conjugate();
    context.advance(a.count - j, a.count);
  }
  return a;
}

// `dropped` is the square of what an earlier compression has spent of the allowance.
template <class Scalar>
std::optional<Quasiseparable<Scalar>> symmetric_generators(const CauchyMatrix<Scalar>& matrix,
                                                           Index r, double allowed,
                                                           Context& context, double dropped = 0) {
  Compressor<Scalar> compressor(matrix, r, context);
  auto a = trailing_generators(matrix, compressor, 0, abs2(allowed / 2) - dropped, context);
  if (!a) return a;
  const Index size = std::min(r, matrix.rows());
  BlockWork<Scalar> work(r, 1);
  fill_block(matrix, 0, size, 0, size, work, a->diagonal[0].data());
  compressor.release_rows(0, a->coupling[0].data());
  context.info().error_estimate += 2 * std::sqrt(dropped + compressor.dropped());
  return a;
}

// The same in two halves, for a matrix of at least 2r rows.
template <class Scalar>
std::optional<Halves<Scalar>> two_ended_generators(const CauchyMatrix<Scalar>& matrix, Index r,
                                                   double allowed, Context& context) {
  const Index middle = (matrix.rows() / r + 1) / 2 * r;
  Matrix<Scalar> border = Matrix<Scalar>::Zero(r, middle);
  double dropped = 0;
  auto lower = [&] {
    Compressor<Scalar> compressor(matrix, r, context);
    auto a = trailing_generators(matrix, compressor, middle - r, abs2(allowed / 2), context);
    if (a) compressor.release_rows(0, border.data());
    dropped = compressor.dropped();
    return a;
  }();
  if (!lower) return std::nullopt;
  border.reverseInPlace();
  context.begin_stage(0.06);
  auto upper = symmetric_generators(matrix.reversed_corner(middle).bordered(std::move(border)), r,
                                    allowed, context, dropped);
  if (!upper) return std::nullopt;
  return Halves<Scalar>{.upper = *std::move(upper), .lower = *std::move(lower)};
}

// The matrix must have no more rows than columns.
template <class Scalar>
std::optional<WideQuasiseparable<Scalar>> wide_generators(const CauchyMatrix<Scalar>& matrix,
                                                          Index r, double allowed,
                                                          Context& context) {
  const Index m = matrix.rows();
  const Index count = ceil_div(m, r);
  // A block row owns the columns whose angles lie among its own.
  const auto row_cut = [&](Index j) { return std::min(j * r, m); };
  const auto column_cut = [&](Index j) { return ceil_div(row_cut(j) * matrix.cols(), m); };
  const auto chunk_start = [&](Index j, Index k) {
    return std::max(column_cut(j), column_cut(j + 1) - (k + 1) * r);
  };
  const auto chunk_size = [&](Index j, Index k) {
    return chunk_start(j, k - 1) - chunk_start(j, k);
  };

  const Matrix<Scalar> zero = Matrix<Scalar>::Zero(r, r);
  WideQuasiseparable<Scalar> a{.rows = m, .size = r, .block_rows = {}};
  a.block_rows.resize(count);
  for (Index j = 0; j < count; ++j) {
    a.block_rows[j].chunks.resize(ceil_div(column_cut(j + 1) - column_cut(j), r));
  }

  std::array<double, 2> dropped{};
  context.run_both([&](Index side, Context& own) {
    Compressor<Scalar> compressor(side == 0 ? matrix : matrix.transposed(), r, own);
    BlockWork<Scalar> work(r, 1);
    own.begin_stage(1);
    for (Index j = count - 1; j >= 0 && 2 * dropped[side] <= allowed; --j) {
      auto& row = a.block_rows[j];
      const Index height = row_cut(j + 1) - row_cut(j);
      if (side == 0) compressor.release_rows(row_cut(j), (row.open_columns = zero).data());
      for (Index k = 0; auto& chunk : row.chunks) {
        if (side == 0) {
          fill_block(matrix, row_cut(j), height, chunk_start(j, k), chunk_size(j, k), work,
                     (chunk.in_block_row = zero).data());
          chunk.merge = compressor.take_columns(chunk_start(j, k), chunk_size(j, k));
        } else {
          compressor.release_rows(chunk_start(j, k), (chunk.in_open_rows = zero).data());
        }
        ++k;
        own.poll();
      }
      if (side == 1) row.merge = compressor.take_columns(row_cut(j), height);
      dropped[side] = std::sqrt(compressor.dropped());
      own.advance(count * count - j * j, count * count);
    }
  });
  if (2 * std::ranges::max(dropped) > allowed) return std::nullopt;
  context.info().error_estimate += dropped[0] + dropped[1];
  return a;
}

}  // namespace isodiag::detail
