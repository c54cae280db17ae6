// Reduces a symmetric or lower triangular band of width b to one of width width_unit, in 6 n^2 b or
// 8 n^2 b operations. The first row is mixed with no other, and its column keeps only two entries.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/narrowing_step.hpp"
#include "isodiag/kernels/band/pipeline.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

// The width must be a multiple of width_unit, and the entries of order one at most. It ends the
// caller's stage of progress, and begins one for the narrow band.
template <class Scalar>
BandMatrix<Scalar> narrowed(BandMatrix<Scalar> band, Context& context) {
  constexpr Index d = width_unit;
  const Index n = band.order();
  const Index b = band.width();
  const Planes<Scalar> view = band.view();
  const bool is_symmetric = band.shape() == BandShape::symmetric;
  // Its products bear the second-level cache well, so a group may fill twice as much of that.
  const Wavefront wave = choose_wavefront(ceil_div(n - 1, d), 12 * d * b * b * abs2(parts<Scalar>),
                                          b * b * Index{sizeof(Scalar)});
  run_wavefront(
      wave, [&](Index sweep) { return ceil_div(n - 1 - sweep * d, b); },
      [&](const auto& /*checkpoint*/) {
        return [=, steps = NarrowingStep<Scalar>(b, wave.group)](Index sweep, Index step,
                                                                 Index place) mutable {
          const Index first = 1 + sweep * d + step * b;
          const Index columns = sweep == 0 ? 1 : d;
          if (step == 0) steps.start(place, view.from(first, first - columns), columns);
          if (is_symmetric) {
            steps.symmetric(place, view.from(first, first));
          } else {
            steps.triangular(place, view.from(first, first));
          }
        };
      },
      context);
  context.begin_stage(0.5);
  return {n, d, [&](Index i, Index j) { return view.get(i, j); }, context, band.shape()};
}

ISODIAG_SHARED_PAIR(kernels, narrowed);

}  // namespace isodiag::detail
