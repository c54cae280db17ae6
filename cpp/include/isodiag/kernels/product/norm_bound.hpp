// A bound on the 2-norm of a multilevel Hankel matrix in O(N log N) operations: that of the
// circulant round it, whose blocks count by their Frobenius norms.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/product/channels.hpp"
#include "isodiag/kernels/product/levels.hpp"

namespace isodiag::detail {

// For data of order one.
template <class Scalar>
double norm_bound(const Vector<Scalar>& x, const Levels& levels, Context& context) {
  if (levels.length() == 1) return x.norm();
  const FftPlan<Scalar> plan(levels.length(), context);
  Channels<Scalar> spectra(plan, levels.channels(0) * levels.channels(1));
  spectra.load(Packing(levels, levels.shape()), x.data(), false, context);
  plan.for_row_groups(context, spectra.count(), [&](Index offset) {
    for (Index c = 0; c < spectra.count(); ++c) plan.transform_rows(spectra[c], offset);
  });
  Lanes largest(0);
  Context serial({.workers = 1});
  plan.for_row_groups(serial, 1, [&](Index offset) {
    for (Index node = offset; node < offset + plan.cols(); ++node) {
      Lanes power(0);
      for (Index c = 0; c < spectra.count(); ++c) {
        const auto [real, imag] = spectra[c][node];
        power += real * real + imag * imag;
      }
      largest = xsimd::max(largest, power);
    }
  });
  return std::sqrt(xsimd::reduce_max(largest));
}

ISODIAG_SHARED_PAIR(kernels, norm_bound);

}  // namespace isodiag::detail
