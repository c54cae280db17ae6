// What every factorisation gives: an approximate inverse, and what it has learnt of the matrix.
// All of it is of the matrix divided by its scale.
#pragma once

#include <functional>
#include <limits>

#include "isodiag/core/context.hpp"
#include "isodiag/core/determinant.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// From this condition number on, a matrix is singular to working precision.
inline constexpr double singular_condition = 0.5 / epsilon;
// From this one on, a solution may have fewer than two correct digits.
inline constexpr double doubtful_condition = 0.01 / epsilon;

template <class Scalar>
struct Factors {
  // x <- A^-1 x, or A^-T x, roughly. It owns scratch memory, so it belongs to one thread.
  using Inverse = std::function<void(bool transpose, Vector<Scalar>& x, Context&)>;

  std::function<Inverse()> make_inverse;
  Determinant determinant{};
  // Whether the inverse is that of a matrix within rounding of A, so that its norm can be trusted.
  bool is_stable = false;
  bool is_positive_definite = false;
  // Bounds on the norm of the inverse that the factorisation is sure of.
  double inverse_norm_from_above = std::numeric_limits<double>::infinity();
  double inverse_norm_from_below = 0;
  // The condition number of the matrix whose pivots gave the determinant, if that is not A.
  double condition_of_pivots = 0;

  // These are measured afterwards.
  double norm = 0;            // From below.
  double condition = 0;       // Zero if nobody needed it.
  double backward_error = 0;  // Of a trial solution.

  [[nodiscard]] bool is_singular() const { return !(condition < singular_condition); }
};

}  // namespace isodiag::detail
