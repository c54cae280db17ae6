// C += A B on a tile of C that stays in the registers, with the rows of A and C in the SIMD lanes.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/parts.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// The columns and the SIMD vectors of rows that fill the registers. Eight lanes come with twice as
// many of those.
template <class Scalar>
inline constexpr int tile_width = is_complex<Scalar> && lane_count < 8 ? 2 : 4;
template <class Scalar>
inline constexpr int tallest_tile = is_complex<Scalar> ? 2 : 3;

// The first product into a matrix replaces it, so that nothing has to be cleared.
enum class Into : bool { nothing, sum };

// How B is stored.
enum class Stored : bool { by_columns, by_rows };

// The tile has Height SIMD vectors of rows. The views have load and store for those, and get.
template <int Height, int Width, Stored Order = Stored::by_columns, class Target, class Source>
XSIMD_INLINE void add_tile(Target c, Source a, Source b, Index depth, Into into = Into::sum) {
  using Number = decltype(a.load(0, 0));
  std::array<Number, Height * Width> sums;
  if (into == Into::sum) {
    for (int i = 0; i < Height * Width; ++i) sums[i] = c.load(i % Height * lane_count, i / Height);
  } else {
    for (int i = 0; i < Height * Width; ++i) sums[i] = Number::of(Lanes(0), Lanes(0));
  }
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

// The height of the next tile, with so many SIMD vectors of rows left. Four go two and two, not
// three and one, since one alone would wait for its own sums.
constexpr Index tile_height(Index vectors, Index tallest) {
  return vectors == 4 && tallest == 3 ? 2 : std::min(vectors, tallest);
}

// Calls body.operator()<Height>(first row) for strips that cover these whole SIMD vectors of rows.
template <int Tallest, class Body>
XSIMD_INLINE void for_strips(Index row, Index end, const Body& body) {
  for (; tile_height((end - row) / lane_count, Tallest) == Tallest; row += Tallest * lane_count)
    body.template operator()<Tallest>(row);
  if constexpr (Tallest > 1) for_strips<Tallest - 1>(row, end, body);
}

}  // namespace isodiag::detail
