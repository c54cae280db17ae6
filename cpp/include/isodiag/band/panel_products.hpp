// The products of the block reflectors that narrow a band: C += A B, with the rows of A and C in
// the SIMD lanes and a tile of C in the registers.
#pragma once

#include <array>

#include "isodiag/band/planes.hpp"
#include "isodiag/band/widths.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// How B is stored.
enum class Stored : bool { by_columns, by_rows };

// A view of a PlaneStorage of 2 width_unit rows, which the compiler can now address by constants.
template <class Scalar>
XSIMD_INLINE Planes<Scalar> as_flat(Planes<Scalar> x) {
  return {x.data, PlaneStorage<Scalar>::stride_for(2 * width_unit), 2 * width_unit};
}

template <int Height, int Width, Stored Order, class Scalar>
XSIMD_INLINE void add_tile(Planes<Scalar> c, Planes<Scalar> a, Planes<Scalar> b, Index depth) {
  using Number = LaneParts<Scalar>;
  std::array<Number, Height * Width> sums;
  for (int i = 0; i < Height * Width; ++i) sums[i] = c.load(i % Height * lane_count, i / Height);
#pragma GCC unroll 1
  for (Index l = 0; l < depth; ++l) {
    std::array<Number, Height> column;
    for (int i = 0; i < Height; ++i) column[i] = a.load(i * lane_count, l);
    for (int j = 0; j < Width; ++j) {
      const Number factor = broadcast(Order == Stored::by_columns ? b.get(l, j) : b.get(j, l));
      for (int i = 0; i < Height; ++i)
        sums[i + j * Height] = sums[i + j * Height].plus(factor, column[i]);
    }
  }
  for (int i = 0; i < Height * Width; ++i) c.store(i % Height * lane_count, i / Height, sums[i]);
}

// B is flat. Both sides of C are multiples of width_unit.
template <Stored Order = Stored::by_columns, class Scalar>
void add_tall_product(Planes<Scalar> c, Planes<Scalar> a, Planes<Scalar> b, Index rows, Index depth,
                      Index cols) {
  constexpr int width = is_complex<Scalar> ? 2 : 4;
  for (Index j = 0; j < cols; j += width) {
    const Planes<Scalar> factors =
        Order == Stored::by_columns ? as_flat(b).from(0, j) : as_flat(b).from(j, 0);
    Index row = 0;
    // Four last vectors go two and two, since one alone would wait for its own sums.
    for (; !is_complex<Scalar> && row + 3 * lane_count <= rows && rows - row != 4 * lane_count;
         row += 3 * lane_count) {
      add_tile<3, width, Order>(c.from(row, j), a.from(row, 0), factors, depth);
    }
    for (; row + 2 * lane_count <= rows; row += 2 * lane_count)
      add_tile<2, width, Order>(c.from(row, j), a.from(row, 0), factors, depth);
    if (row < rows) add_tile<1, width, Order>(c.from(row, j), a.from(row, 0), factors, depth);
  }
}

// A is flat, and has width_unit rows. The columns of C are a multiple of that.
template <Stored Order = Stored::by_columns, class Scalar>
void add_flat_product(Planes<Scalar> c, Planes<Scalar> a, Planes<Scalar> b, Index depth,
                      Index cols) {
  constexpr int height = width_unit / lane_count;
  constexpr int width = 8 / (height * parts<Scalar>);
  const auto from = [b](Index j) {
    return Order == Stored::by_columns ? b.from(0, j) : b.from(j, 0);
  };
  Index j = 0;
  for (; j + width <= cols; j += width)
    add_tile<height, width, Order>(c.from(0, j), as_flat(a), from(j), depth);
  if constexpr (width > width_unit) {
    if (j < cols) add_tile<height, width_unit, Order>(c.from(0, j), as_flat(a), from(j), depth);
  }
}

// `to` becomes the transpose of `from`, or its adjoint. Both sides are whole SIMD vectors.
template <bool Conjugate = false, class Scalar>
void copy_transposed(Planes<Scalar> to, Planes<Scalar> from, Index rows, Index cols) {
  for (Index part = 0; part < parts<Scalar>; ++part) {
    const Planes<double> source = from.plane(part);
    const Planes<double> target = to.plane(part);
    for (Index j = 0; j < cols; j += lane_count) {
      for (Index i = 0; i < rows; i += lane_count) {
        std::array<Lanes, lane_count> tile;
        for (Index c = 0; c < lane_count; ++c) tile[c] = source.load(i, j + c).real;
        xsimd::transpose(tile.data(), tile.data() + lane_count);
        for (Index c = 0; c < lane_count; ++c)
          target.store(j, i + c, {Conjugate && part == 1 ? -tile[c] : tile[c]});
      }
    }
  }
}

}  // namespace isodiag::detail
