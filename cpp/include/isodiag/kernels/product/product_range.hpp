// Keeps a product inside the range of a double. Its inner sums can be far larger or smaller than
// its result, so a vector near either end of the range is first brought to order one.
#pragma once

#include <cmath>
#include <optional>
#include <stdexcept>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// The power of two to take out of x before its product with a matrix of this scale, if any.
template <class Scalar>
std::optional<int> outlying_exponent(const ConstVectorRef<Scalar>& x, double scale,
                                     Context& context) {
  // The norm is quick, and its square is in range for any vector that needs nothing.
  const double length = norm<Scalar>(x, context);
  if (length > 0x1p-500 && length < 0x1p500 && length * scale < 0x1p900) return {};
  const double largest = largest_part<Scalar>(x);
  if (!std::isfinite(largest) || largest == 0) return {};
  return std::ilogb(largest);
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
