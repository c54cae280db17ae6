// A complex function of the eigenvalue together with its derivative, and small determinants of
// such.
#pragma once

#include <algorithm>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// 1 / z, for z within the square root of a double's range.
inline Complex reciprocal(Complex z) { return conj(z) * (1 / abs2(z)); }

struct Dual {
  Complex value;
  Complex slope = 0;

  friend Dual operator+(Dual a, Dual b) { return {a.value + b.value, a.slope + b.slope}; }
  friend Dual operator-(Dual a, Dual b) { return {a.value - b.value, a.slope - b.slope}; }
  friend Dual operator*(Dual a, Dual b) {
    return {times(a.value, b.value), times(a.value, b.slope) + times(a.slope, b.value)};
  }
  friend Dual reciprocal(Dual a) {
    const Complex inverse = reciprocal(a.value);
    return {inverse, -times(times(a.slope, inverse), inverse)};
  }
  // The derivative of the logarithm.
  [[nodiscard]] Complex growth() const { return times(slope, reciprocal(value)); }
};

// Eliminates in a matrix that is stored by rows, and calls take(pivot) for each. Their product is
// the determinant.
template <class Take>
void for_pivots(Dual* a, Index order, const Take& take) {
  for (Index k = 0; k < order; ++k) {
    Dual* top = a + k * order;
    Dual* best = top;
    for (Dual* row = top + order; row < a + order * order; row += order) {
      if (abs2(row[k].value) > abs2(best[k].value)) best = row;
    }
    take(best == top ? top[k] : Dual{0} - best[k]);
    if (best[k].value == 0.0) return;
    if (best != top) std::swap_ranges(top + k, top + order, best + k);
    for (Dual* row = top + order; row < a + order * order; row += order) {
      const Dual factor = row[k] * reciprocal(top[k]);
      for (Index j = k + 1; j < order; ++j) row[j] = row[j] - factor * top[j];
    }
  }
}

}  // namespace isodiag::detail
