// The error of the quotient x^T A x, for one of n independent vectors with x^T x = 1. To second
// order in its residual r, it is the sum over the others of (x_j^T r)^2 / (value - value_j).
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/budget.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// From above, by the condition numbers |x_j|^2. Infinite if higher orders may matter.
inline double quotient_error(Index i, double residual_square, const Vector<Complex>& values,
                             const Vector<double>& conditions) {
  Eigen::ArrayXd closeness = (values.array() - values[i]).abs2().sqrt().inverse();
  closeness[i] = 0;
  const double largest = (conditions.array() * closeness.square()).maxCoeff();
  if (!(residual_square * largest <= 1e-4)) return forever;
  return residual_square * (conditions.array() * closeness).sum();
}

}  // namespace isodiag::detail
