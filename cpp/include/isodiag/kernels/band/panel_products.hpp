// The products of the block reflectors that narrow a band: C += A B.
#pragma once

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/widths.hpp"
#include "isodiag/kernels/dense/register_tile.hpp"

namespace isodiag::detail {

// A view of a PlaneStorage of 2 width_unit rows, which the compiler can now address by constants.
template <class Scalar>
XSIMD_INLINE Planes<Scalar> as_flat(Planes<Scalar> x) {
  return {x.data, PlaneStorage<Scalar>::stride_for(2 * width_unit), 2 * width_unit};
}

// B is flat. Both sides of C are multiples of width_unit.
template <Stored Order = Stored::by_columns, class Scalar>
void add_tall_product(Planes<Scalar> c, Planes<Scalar> a, Planes<Scalar> b, Index rows, Index depth,
                      Index cols) {
  constexpr int width = tile_width<Scalar>;
  for (Index j = 0; j < cols; j += width) {
    const Planes<Scalar> factors =
        Order == Stored::by_columns ? as_flat(b).from(0, j) : as_flat(b).from(j, 0);
    for_strips<tallest_tile<Scalar>>(0, rows, [&]<int Height>(Index row) {
      add_tile<Height, width, Order>(c.from(row, j), a.from(row, 0), factors, depth);
    });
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
        LaneSquare square = load_transposed(source.from(i, j));
        if (Conjugate && part == 1) {
          for (Lanes& column : square) column = -column;
        }
        store_square(target.from(j, i), square);
      }
    }
  }
}

}  // namespace isodiag::detail
