// A = Q K Q^T for a real symmetric band matrix of width b, with K tridiagonal and Q
// orthogonal, in 6 n^2 b operations and no more memory (Lang's form of Murata and Horikoshi's
// reduction). Sweep j clears column j with one reflector, and chases only the first column of each
// bulge down the band; later sweeps take the rest. Q is not formed. A wide band is narrowed first.
#pragma once

#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/band_step.hpp"
#include "isodiag/kernels/band/narrowing.hpp"
#include "isodiag/kernels/band/pipeline.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

// Those of a real symmetric tridiagonal matrix.
struct Diagonals {
  Vector<double> diagonal;
  Vector<double> offdiagonal;
};

// The sweeps cover the rows before `reach`.
template <class Scalar, class MakeStep>
void chase_band(BandMatrix<Scalar>& band, Index reach, const MakeStep& make_step,
                Context& context) {
  const Index n = band.order();
  const Index b = band.width();
  const Planes<Scalar> view = band.view();
  const Wavefront wave = choose_wavefront(n - 2, 12 * b * b * parts<Scalar> * parts<Scalar>,
                                          2 * b * b * Index{sizeof(Scalar)});
  run_wavefront(
      wave, [&](Index sweep) { return ceil_div(reach - 1 - sweep, b); },
      [&](const auto& /*checkpoint*/) {
        std::vector<decltype(make_step())> steps;
        steps.reserve(wave.group);
        for (Index i = 0; i < wave.group; ++i) steps.push_back(make_step());
        return [view, b, steps = std::move(steps)](Index sweep, Index step, Index place) mutable {
          if (step == 0) steps[place].start(view.from(sweep + 1, sweep));
          const Index first = sweep + 1 + step * b;
          steps[place](view.from(first, first));
        };
      },
      context);
}

// The entries must be of order one at most.
ISODIAG_LAZY
Diagonals band_to_tridiagonal(BandMatrix<double> band, Context& context) {
  const auto chase = [&]<int Width> {
    if constexpr (Width > 1)
      chase_band(band, band.order() - 1, [] { return BandStep<Width>(); }, context);
  };
  if (!with_fixed_width<double>(band.width(), chase)) {
    if (band.width() > width_unit) band = narrowed(std::move(band), context);
    chase.template operator()<width_unit>();
  }
  const Planes<double> view = band.view();
  return {
      Vector<double>::NullaryExpr(band.order(), [&](Index j) { return view.get(j, j); }),
      Vector<double>::NullaryExpr(band.order() - 1, [&](Index j) { return view.get(j + 1, j); })};
}

ISODIAG_SHARED(kernels, band_to_tridiagonal<>);

}  // namespace isodiag::detail
