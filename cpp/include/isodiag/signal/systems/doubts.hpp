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

// From the impulse responses, with a row for each time. The response to a step must rise far
// quicker than it waited. Unlike that to an impulse, it is sound even if the inputs were smooth.
inline std::string delay_in(Matrix<double> responses) {
  for (Index c = 0; c < responses.cols(); ++c)
    for (Index t = 1; t < responses.rows(); ++t) responses(t, c) += responses(t - 1, c);
  const Vector<double> powers = row_powers(responses);
  const double peak = powers.maxCoeff();
  const auto first_above = [&](double share) {
    return std::ranges::find_if(powers, [&](double x) { return x >= abs2(share) * peak; }) -
           powers.begin();
  };
  const Index rise = first_above(0.3) - first_above(0.075);
  const Index delay = first_above(0.075) - rise / 4;
  if (delay < 8 || 3 * rise > delay) return {};
  // Too large a shift would put the answer before its cause.
  const Index shift = delay - 2 - delay / 16;
  return text("y answers after a dead time of about ", delay, " samples, whose poles look like ",
              "modes; for physical ones, identify u[:-", shift, "] and y[", shift, ":]");
}

}  // namespace isodiag::detail
