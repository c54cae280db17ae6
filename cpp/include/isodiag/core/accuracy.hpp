// The accuracy contract, from which every tolerance in the library derives.
#pragma once

#include <algorithm>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The error allowed in a value, relative to the 2-norm; n is the larger dimension.
inline double allowed_error(Index n, double tol = 0) {
  return std::max(tol, std::max(50.0, 10 * root(n)) * epsilon);
}

// The share of the contract that is set aside for rounding. Whatever a method drops on purpose
// must fit in the rest.
inline double rounding_error(Index n) { return allowed_error(n) / 2; }

// The least that an error estimate claims. Rounding alone can exceed its share, where nothing was
// dropped; it has been seen at 0.7 of the contract.
inline double least_estimate(Index n) { return 0.9 * allowed_error(n); }

// An eigenvalue with a larger condition number is not told from a defective one: rounding splits
// those into pairs with about 1 / sqrt(epsilon).
inline constexpr double largest_condition = 4e6;

}  // namespace isodiag::detail
