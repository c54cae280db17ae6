// C = A B for a few columns of B, on one thread. C may share its storage with A.
//
// A panel of rows is copied, column by column, into strips whose sums then stay in registers. A
// complex column a goes in as a and i a, which meet the real and the imaginary part of B's entry,
// so one real kernel serves both scalars. The zeros below a triangular B cost nothing.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/projection.hpp"

namespace isodiag::detail {

// The SIMD vectors in a strip's column, and its doubles.
inline constexpr int strip_vectors = 3;
inline constexpr Index strip_height = strip_vectors * lane_count;

// `height` of the strip's rows count.
template <int Width>
void multiply_strip(Columns<double> c, Index height, const Lanes* strip, Columns<const double> b,
                    Index depth) {
  std::array<Lanes, strip_vectors * Width> sums;
  sums.fill(Lanes(0));
#pragma GCC unroll 1
  for (Index l = 0; l < depth; ++l, strip += strip_vectors) {
    std::array<Lanes, strip_vectors> column;
    for (int i = 0; i < strip_vectors; ++i)
      column[i] = load_once(reinterpret_cast<const double*>(strip + i));
    for (int j = 0; j < Width; ++j) {
      const Lanes factor(b(l, j));
      for (int i = 0; i < strip_vectors; ++i) sums[j * strip_vectors + i] += column[i] * factor;
    }
  }
  std::array<double, strip_height * Width> spare;
  const Columns<double> to =
      height == strip_height ? c : Columns<double>{spare.data(), strip_height};
#pragma GCC unroll 12
  for (int i = 0; i < strip_vectors * Width; ++i)
    sums[i].store_unaligned(&to(i % strip_vectors * lane_count, i / strip_vectors));
  for (int j = 0; j < Width && height < strip_height; ++j) std::copy_n(&to(0, j), height, &c(0, j));
}

// Copies `height` doubles of a column into strips that are `step` apart, and fetches the next ones.
template <class Scalar>
void pack_column(const double* column, Index height, Lanes* strip, Index step) {
  for (Index row = 0; row < height; row += strip_height, strip += step) {
    std::array<double, strip_height> padded;
    const double* from = column + row;
    if (height - row < strip_height) {
      std::fill(std::copy_n(from, height - row, padded.begin()), padded.end(), 0);
      from = padded.data();
    }
    for (int i = 0; i < strip_vectors; ++i) {
      strip[i] = Lanes::load_unaligned(from + i * lane_count);
      if constexpr (is_complex<Scalar>)
        strip[strip_vectors + i] = swap_parts(strip[i] * alternating_signs());
    }
  }
}

template <class Scalar>
void multiply_narrow(MatrixRef<Scalar> c, const ConstMatrixRef<Scalar>& a,
                     const ConstMatrixRef<Scalar>& b) {
  constexpr Index cached_doubles = 16384;
  const Index rows = parts<Scalar> * c.rows();
  const Index depth = parts<Scalar> * b.rows();
  const Index strips = std::min(std::max<Index>(cached_doubles / (depth + 1) / strip_height, 4),
                                ceil_div(rows, strip_height));
  const Index step = strip_vectors * depth;
  const Columns<const double> left{reinterpret_cast<const double*>(a.data()),
                                   parts<Scalar> * a.outerStride()};
  const Columns<const double> right{reinterpret_cast<const double*>(b.data()),
                                    parts<Scalar> * b.outerStride()};
  const Columns<double> out{reinterpret_cast<double*>(c.data()), parts<Scalar> * c.outerStride()};
  Buffer<Lanes> panel(strips * step);
  for (Index first = 0; first < rows; first += strips * strip_height) {
    const Index height = std::min(strips * strip_height, rows - first);
    for (Index l = 0; l < b.rows(); ++l) {
      for (Index row = 0; row < height && l + 2 < b.rows(); row += 8)
        prefetch(&left(first + row, l + 2));
      pack_column<Scalar>(&left(first, l), height, &panel[l * parts<Scalar> * strip_vectors], step);
    }
    for_column_blocks<4>(0, b.cols(), [&]<int Width>(Index column) {
      Index used = 0;
      for (Index j = column; j < column + Width; ++j) {
        Index end = depth;
        while (end > used && right(end - 1, j) == 0) --end;
        used = end;
      }
      for (Index row = 0; row < height; row += strip_height) {
        multiply_strip<Width>(out.from(first + row, column), std::min(strip_height, height - row),
                              &panel[row / strip_height * step], right.from(0, column), used);
      }
    });
  }
}

}  // namespace isodiag::detail
