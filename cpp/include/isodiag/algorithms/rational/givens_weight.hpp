// A rationally generated Toeplitz matrix to band form through its Givens-weight representation
// (Frederix, Gemignani and Van Barel, section 4), in 6 n^2 r operations and O(n r) memory with
// r = max(l, q).
//
// The weights are a band of width r. From the last arrow up, each arrow's rotations are applied
// outside their action radius and to the columns. Each makes one entry of fill-in, which further
// rotations chase down the band.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/algorithms/rational/compression.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/pipeline.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"
#include "isodiag/kernels/tridiagonal/rotation.hpp"

namespace isodiag::detail {

struct GivensWeight {
  Index rank;
  BandMatrix<double> weights;
  Buffer<Rotation> arrows;  // Rotation k of row i's arrow is at i * rank + k.
};

inline GivensWeight givens_weight(const RationalSymbol& symbol, double scale, Index n,
                                  Context& context) {
  const Index r = symbol.order();
  GivensWeight result{.rank = r, .weights = {n, r}, .arrows = Buffer<Rotation>(n * r)};
  const Planes<double> band = result.weights.view();
  RationalCompression compression(symbol, scale, r);
  for (Index i = n - 1; i >= 0; --i) {
    for (Index k = 0; k < r; ++k) band.set(i + 1 + k, i, compression.weight(k, 0));
    std::ranges::copy(compression.take_row(), &result.arrows[i * r]);
    context.poll();
  }
  return result;
}

// Rotates rows and columns p and p + 1 of a band of width r, from `left` columns before p on. That
// fills in entry (p + r + 1, p). Rank is r if that is known when compiling, and otherwise zero.
template <int Rank>
XSIMD_INLINE void rotate_band(Planes<double> band, Index p, Index left, Index rank,
                              const Rotation& rotation) {
  const Index r = Rank > 0 ? Rank : rank;
  const double c = rotation.c;
  const double s = rotation.s;
  const auto rotate = [c, s](double& x, double& y) {
    const double rotated = c * x + s * y;
    y = c * y - s * x;
    x = rotated;
  };
  double* first = band.from(p, p).data;
  double* second = first + band.stride;
  for (Index j = 1; j <= left; ++j) rotate(first[-j * band.stride], first[1 - j * band.stride]);
  const double mixed = (second[1] - first[0]) * s + 2 * c * first[1];
  first[0] += s * mixed;
  second[1] -= s * mixed;
  first[1] = c * mixed - first[1];
  for (Index i = 2; i <= r + 1; ++i) rotate(first[i], second[i]);
}

template <int Rank>
void release_weights(GivensWeight& representation, Context& context) {
  const Index n = representation.weights.order();
  const Index r = Rank > 0 ? Rank : representation.rank;
  const Planes<double> band = representation.weights.view();
  const Rotation* arrows = representation.arrows.data();
  // Sweep s starts at row n - r - 1 - s, and a step is a stretch of rotations. The top row has no
  // columns to its left, so it needs no arrow.
  const Index stretch = r + 2;
  const auto advance = [=](Index sweep, Index step, Index /*place*/) {
    const Index row = n - r - 1 - sweep;
    const Index end = std::min(row + (step + 1) * stretch, n - 1);
    Index p = row + step * stretch;
    for (; p < row + r; ++p) rotate_band<Rank>(band, p, p - row, r, arrows[row * r + p - row]);
    for (; p < end; ++p) {
      double* fill = band.from(p, p - r).data;
      const Rotation rotation = Rotation::zeroing(p, fill[0], fill[1], fill[0]);
      fill[1] = 0;
      rotate_band<Rank>(band, p, r - 1, r, rotation);
    }
  };
  run_wavefront(
      choose_wavefront(n - r - 1, 12 * stretch * stretch, 16 * stretch * stretch),
      [=](Index sweep) { return ceil_div(r + sweep, stretch); },
      [&](const auto& /*checkpoint*/) { return advance; }, context);
}

inline BandMatrix<double> reduce_givens_weight(const RationalSymbol& symbol, double scale, Index n,
                                               Context& context) {
  GivensWeight representation = givens_weight(symbol, scale, n, context);
  const bool is_fixed = with_fixed_width<double>(
      representation.rank, [&]<int Rank> { release_weights<Rank>(representation, context); });
  if (!is_fixed) release_weights<0>(representation, context);
  return with_diagonal(std::move(representation.weights), symbol, scale);
}

}  // namespace isodiag::detail
