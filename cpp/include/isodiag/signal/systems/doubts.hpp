// The signs that a model from inputs and outputs may mislead. Each check returns its warning, or
// nothing.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <string>

#include "isodiag/signal/fitting/misfit.hpp"

namespace isodiag::detail {

// From the share of the outputs' variance that it explains.
inline std::string misfit_of_outputs(double share, Index order, Index needed) {
  if (needed > order && 1 - share > abs2(most_misfit)) {
    return text("the model misses the data by ", percentage(std::sqrt(1 - share)), "; they show ",
                needed, " states, so raise the order");
  }
  if (share >= 0.1) return {};
  return text("the model reproduces only ", percentage(share),
              " of the variance of y; check that u drives it without feedback, remove any drift, "
              "and shift y by any long delay");
}

inline std::string drift_in(const Vector<Complex>& poles, Index samples) {
  const auto is_slow = [&](Complex pole) { return std::abs(pole - 1.0) * samples < 3; };
  if (std::ranges::none_of(poles, is_slow)) return {};
  return "the model has a pole as slow as the whole record, so its steady gain means little; "
         "unless "
         "the system integrates, y drifts, and np.diff of both u and y removes that";
}

// From the power of the impulse response at each sample. It must rise far quicker than it waited.
inline std::string delay_in(const Vector<double>& powers) {
  const double peak = powers.maxCoeff();
  const auto first_above = [&](double share) {
    return std::ranges::find_if(powers, [&](double x) { return x >= share * peak; }) -
           powers.begin();
  };
  const Index delay = first_above(0.04);
  if (delay < 8 || 4 * (first_above(0.25) - delay) > delay) return {};
  return text("y answers after a dead time of about ", delay, " samples, whose poles look like ",
              "modes; for physical ones, identify u[:-", delay - 1, "] and y[", delay - 1, ":]");
}

}  // namespace isodiag::detail
