// The accuracy contract, from which every tolerance in the library derives.
#pragma once

#include <algorithm>
#include <limits>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The error allowed in a value, relative to the 2-norm; n is the larger dimension.
inline double allowed_error(Index n, double tol = 0) {
  return std::max(tol, std::max(50.0, 10 * root(n)) * epsilon);
}

// The share of the contract that is set aside for rounding. Whatever a method drops on purpose
// must fit in the rest.
inline double rounding_error(Index n) { return allowed_error(n) / 2; }

// The residual allowed to each of a few vectors, relative to the 2-norm; and to all of them
// together, as is their loss of orthogonality.
inline constexpr double allowed_single_residual = 1e-12;
inline double allowed_residual(Index n) { return 30 * epsilon * static_cast<double>(n); }

// The residual at which a few vectors of length n have converged, relative to the norm.
inline double residual_tolerance(Index n, double tol) {
  return std::min(allowed_error(n, tol) / 4, std::max(allowed_single_residual / 5, tol));
}

// The estimate for a method that dropped this much. Rounding alone can exceed its share where
// nothing was dropped: it has been seen at 0.7 of the contract.
inline double whole_error(double dropped, double norm, Index n) {
  return std::max(dropped + rounding_error(n) * norm, 0.9 * allowed_error(n) * norm);
}

// The same for the caller's matrix, whose values are rounded once more if they are subnormal.
inline double scaled_error(double error, double scale) {
  return error > 0 ? std::max(error * scale, 2 * std::numeric_limits<double>::denorm_min()) : 0;
}

// An eigenvalue with a larger condition number is not told from a defective one: rounding splits
// those into pairs with about 1 / sqrt(epsilon).
inline constexpr double largest_condition = 4e6;

}  // namespace isodiag::detail
