// C = A B or C += A B, for the small matrices of the multipole method. The rows of A and C fill the
// SIMD lanes, so that B may have any number of columns, even one.
#pragma once

#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// Column-major.
template <class Entry>
struct Strided {
  Entry* data;
  Index stride;

  [[nodiscard]] Entry* at(Index row, Index col) const { return data + row + col * stride; }
  [[nodiscard]] Strided from(Index row, Index col) const { return {at(row, col), stride}; }
};

// The first product into a matrix replaces it, so that nothing has to be cleared.
enum class Into : bool { nothing, sum };

template <int Height, int Width>
XSIMD_INLINE void small_tile(Into into, Strided<double> c, Strided<const double> a,
                             Strided<const double> b, Index depth) {
  std::array<Lanes, Height * Width> sums;
  if (into == Into::sum) {
    for (int i = 0; i < Height * Width; ++i) {
      sums[i] = Lanes::load_unaligned(c.at(i % Height * lane_count, i / Height));
    }
  } else {
    for (int i = 0; i < Height * Width; ++i) sums[i] = Lanes(0);
  }
  for (Index l = 0; l < depth; ++l) {
    std::array<Lanes, Height> column;
    for (int i = 0; i < Height; ++i) column[i] = load_once(a.at(i * lane_count, l));
    for (int j = 0; j < Width; ++j) {
      const Lanes factor(*b.at(l, j));
      for (int i = 0; i < Height; ++i) sums[i + j * Height] += column[i] * factor;
    }
  }
  for (int i = 0; i < Height * Width; ++i) {
    sums[i].store_unaligned(c.at(i % Height * lane_count, i / Height));
  }
}

// `cols` is a multiple of Width.
template <int Height, int Width>
void small_strips(Into into, Strided<double> c, Strided<const double> a, Strided<const double> b,
                  Index rows, Index depth, Index cols) {
  for (; rows >= Height * lane_count; rows -= Height * lane_count) {
    for (Index j = 0; j < cols; j += Width) {
      small_tile<Height, Width>(into, c.from(0, j), a, b.from(0, j), depth);
    }
    c = c.from(Height * lane_count, 0);
    a = a.from(Height * lane_count, 0);
  }
  if constexpr (Height > 1) {
    if (rows > 0) small_strips<Height - 1, Width>(into, c, a, b, rows, depth, cols);
  }
}

// `rows` is a multiple of lane_count.
inline void small_product(Into into, Strided<double> c, Strided<const double> a,
                          Strided<const double> b, Index rows, Index depth, Index cols) {
  Index j = cols - cols % 4;
  if (j > 0) {
    // One vector alone would wait for its own sums.
    const Index top = rows == 4 * lane_count ? 2 * lane_count : 0;
    if (top > 0) small_strips<2, 4>(into, c, a, b, top, depth, j);
    small_strips<3, 4>(into, c.from(top, 0), a.from(top, 0), b, rows - top, depth, j);
  }
  if (j + 2 <= cols) {
    small_strips<6, 2>(into, c.from(0, j), a, b.from(0, j), rows, depth, 2);
    j += 2;
  }
  if (j < cols) small_strips<6, 1>(into, c.from(0, j), a, b.from(0, j), rows, depth, 1);
}

}  // namespace isodiag::detail
