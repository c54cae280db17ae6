// Keeps a product inside the range of a double. Its inner sums can be far larger or smaller than
// its result, so a vector near either end of the range is first brought to order one.
#pragma once

#include <cmath>
#include <cstdlib>
#include <optional>
#include <stdexcept>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

// The power of two to take out of x before its product with a matrix of this scale, if any.
template <class Scalar>
std::optional<int> outlying_exponent(const Scalar* x, Index size, double scale = 1) {
  constexpr int safe = 800;
  const double largest = largest_part(x, size);
  if (!std::isfinite(largest) || largest == 0) return {};
  const int exponent = std::ilogb(largest);
  if (std::abs(exponent) < safe && exponent + std::ilogb(scale) < safe) return {};
  return exponent;
}

// x <- 2^exponent x
template <class Scalar>
void shift_exponent(Scalar* x, Index size, int exponent) {
  auto* const all = reinterpret_cast<double*>(x);
  for (Index i = 0; i < parts<Scalar> * size; ++i) {
    all[i] = std::ldexp(all[i], exponent);
    if (std::isinf(all[i])) {
      throw std::overflow_error("the product exceeds the range of a double; scale x down");
    }
  }
}

}  // namespace isodiag::detail
