// C += A B for the small matrices of the multipole method. The rows of A and C fill the SIMD lanes,
// so that B may have any number of columns, even one.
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

template <int Height, int Width>
void add_small_tile(Strided<double> c, Strided<const double> a, Strided<const double> b,
                    Index depth) {
  std::array<Lanes, Height * Width> sums;
  for (int i = 0; i < Height * Width; ++i) {
    sums[i] = Lanes::load_unaligned(c.at(i % Height * lane_count, i / Height));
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

template <int Height, int Width>
void add_small_strip(Strided<double> c, Strided<const double> a, Strided<const double> b,
                     Index rows, Index depth) {
  for (; rows >= Height * lane_count; rows -= Height * lane_count) {
    add_small_tile<Height, Width>(c, a, b, depth);
    c = c.from(Height * lane_count, 0);
    a = a.from(Height * lane_count, 0);
  }
  if constexpr (Height > 1) {
    if (rows > 0) add_small_strip<Height - 1, Width>(c, a, b, rows, depth);
  }
}

// `rows` is a multiple of lane_count.
inline void add_small_product(Strided<double> c, Strided<const double> a, Strided<const double> b,
                              Index rows, Index depth, Index cols) {
  Index j = 0;
  for (; j + 4 <= cols; j += 4) add_small_strip<3, 4>(c.from(0, j), a, b.from(0, j), rows, depth);
  for (; j + 2 <= cols; j += 2) add_small_strip<6, 2>(c.from(0, j), a, b.from(0, j), rows, depth);
  if (j < cols) add_small_strip<6, 1>(c.from(0, j), a, b.from(0, j), rows, depth);
}

}  // namespace isodiag::detail
