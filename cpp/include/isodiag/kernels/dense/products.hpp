// Threaded matrix products, all on Eigen's real kernel, which is about twice as fast as its complex
// one. Work is cut into tiles small enough for a prompt answer to cancellation.
#pragma once

#include <algorithm>
#include <cstdint>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/core/units.hpp"

namespace isodiag::detail {

enum class LeftFactor : std::uint8_t { as_given, only_transposed, conjugate_transposed };

// One tile of C += sign op(A) B, by three real products instead of four. Its error is small
// relative to the norms of the factors, which is all that nearly unitary factors need. Slices of B
// that are zero cost nothing.
ISODIAG_LAZY
void add_product_tile(MatrixRef<Complex> c, double sign, const ConstMatrixRef<Complex>& a,
                      LeftFactor form, const ConstMatrixRef<Complex>& b) {
  constexpr Index slice_depth = 128;
  Matrix<double> reals = Matrix<double>::Zero(c.rows(), c.cols());
  Matrix<double> imags = reals;
  Matrix<double> sums = reals;
  Matrix<double> a_real;
  Matrix<double> a_imag;
  Matrix<double> b_real;
  Matrix<double> b_imag;
  for (Index first = 0; first < b.rows(); first += slice_depth) {
    const Index depth = std::min(slice_depth, b.rows() - first);
    for (Matrix<double>* part : {&a_real, &a_imag}) resize_safely(*part, c.rows(), depth);
    for (Matrix<double>* part : {&b_real, &b_imag}) resize_safely(*part, depth, c.cols());
    b_real = b.middleRows(first, depth).real();
    b_imag = b.middleRows(first, depth).imag();
    if ((b_real.array() == 0).all() && (b_imag.array() == 0).all()) continue;
    if (form == LeftFactor::as_given) {
      a_real = a.middleCols(first, depth).real();
      a_imag = a.middleCols(first, depth).imag();
    } else {
      a_real = a.middleRows(first, depth).real().transpose();
      a_imag = (form == LeftFactor::only_transposed ? 1 : -1) *
               a.middleRows(first, depth).imag().transpose();
    }
    reals.noalias() += a_real * b_real;
    imags.noalias() += a_imag * b_imag;
    a_real += a_imag;
    b_real += b_imag;
    sums.noalias() += a_real * b_real;
  }
  c.real() += sign * (reals - imags);
  c.imag() += sign * (sums - reals - imags);
}

// C += sign op(A) B
ISODIAG_LAZY
void add_product(MatrixRef<Complex> c, double sign, const ConstMatrixRef<Complex>& a,
                 LeftFactor form, const ConstMatrixRef<Complex>& b, Context& context) {
  if (c.size() == 0) return;
  // An even number of equal tiles keeps two threads busy to the end.
  const Index row_tiles = c.rows() < 64 ? 1 : round_up(ceil_div(c.rows(), 264), 2);
  const Index tile_rows = round_up(ceil_div(c.rows(), row_tiles), 12);
  const Index tile_cols = round_up(ceil_div(c.cols(), ceil_div(c.cols(), 256)), 4);
  const Index across = ceil_div(c.cols(), tile_cols);
  context.for_pieces(ceil_div(c.rows(), tile_rows) * across, 1, [&](Index tile, Index /*size*/) {
    const Index row = tile / across * tile_rows;
    const Index col = tile % across * tile_cols;
    const Index rows = std::min(tile_rows, c.rows() - row);
    const Index cols = std::min(tile_cols, c.cols() - col);
    add_product_tile(c.block(row, col, rows, cols), sign,
                     form == LeftFactor::as_given ? a.block(row, 0, rows, a.cols())
                                                  : a.block(0, row, a.rows(), rows),
                     form, b.middleCols(col, cols));
  });
}

// Q <- Q W for a square W, a panel of rows at a time. It reports its progress.
ISODIAG_LAZY
void multiply_in_place(MatrixRef<Complex> q, const ConstMatrixRef<Complex>& w, Context& context) {
  constexpr Index panel_height = 528;
  for (Index row = 0; row < q.rows(); row += panel_height) {
    auto rows = q.middleRows(row, std::min(panel_height, q.rows() - row));
    const Matrix<Complex> panel = rows;
    rows.setZero();
    add_product(rows, 1, panel, LeftFactor::as_given, w, context);
    context.advance(row + rows.rows(), q.rows());
  }
}

ISODIAG_SHARED(kernels, add_product<>);
ISODIAG_SHARED(kernels, multiply_in_place<>);

}  // namespace isodiag::detail
