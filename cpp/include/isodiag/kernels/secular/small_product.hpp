// C = A B or C += A B, for the small matrices of the multipole method. The rows of A and C fill the
// SIMD lanes, so that B may have any number of columns, even one.
#pragma once

#include "isodiag/core/parts.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/dense/register_tile.hpp"

namespace isodiag::detail {

// Column-major.
template <class Entry>
struct Strided {
  Entry* data;
  Index stride;

  [[nodiscard]] Entry* at(Index row, Index col) const { return data + row + col * stride; }
  [[nodiscard]] Strided from(Index row, Index col) const { return {at(row, col), stride}; }
  [[nodiscard]] XSIMD_INLINE double get(Index row, Index col) const { return *at(row, col); }
  [[nodiscard]] XSIMD_INLINE LaneParts<double> load(Index row, Index col) const {
    return {load_once(at(row, col))};
  }
  XSIMD_INLINE void store(Index row, Index col, LaneParts<double> value) const {
    value.real.store_unaligned(at(row, col));
  }
};

// `cols` is a multiple of Width.
template <int Tallest, int Width>
void small_strips(Into into, Strided<double> c, Strided<const double> a, Strided<const double> b,
                  Index rows, Index depth, Index cols) {
  for_strips<Tallest>(0, rows, [&]<int Height>(Index row) {
    for (Index j = 0; j < cols; j += Width)
      add_tile<Height, Width>(c.from(row, j), a.from(row, 0), b.from(0, j), depth, into);
  });
}

// `rows` is a multiple of lane_count.
inline void small_product(Into into, Strided<double> c, Strided<const double> a,
                          Strided<const double> b, Index rows, Index depth, Index cols) {
  Index j = cols - cols % 4;
  if (j > 0) small_strips<3, 4>(into, c, a, b, rows, depth, j);
  if (j + 2 <= cols) {
    small_strips<6, 2>(into, c.from(0, j), a, b.from(0, j), rows, depth, 2);
    j += 2;
  }
  if (j < cols) small_strips<6, 1>(into, c.from(0, j), a, b.from(0, j), rows, depth, 1);
}

}  // namespace isodiag::detail
