// What follows any factorisation: the estimate of the condition number, and solutions that are
// checked by their residuals.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/algorithms/inverse/gmres.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/units.hpp"

namespace isodiag::detail {

inline ConvergenceError inaccurate_inverse() {
  return ConvergenceError(
      "this method's inverse is too inaccurate, as the matrix or one of its leading blocks is "
      "nearly singular; use method='auto', or add a multiple of the identity");
}

// The power method on the inverse. An inverse that is not stable may be wrong in just the
// direction that matters, so its answers are refined until none can be missing.
template <class Scalar>
double inverse_norm(const AnyMatrix<Scalar>& a, const Factors<Scalar>& factors, Context& context) {
  const auto inverse = factors.is_stable ? factors.make_inverse() : nullptr;
  Gmres<Scalar> gmres(a, factors, context);
  Vector<Scalar> x(a.rows());
  Vector<Scalar> image;
  context.random().fill<Scalar>(x);
  double size = norm<Scalar>(x, context);
  for (int step = 0; step < 4; ++step) {
    const bool transpose = step % 2 == 1;
    x = x.conjugate() / size;
    if (inverse) {
      image = x;
      inverse(transpose, image, context);
      context.poll();
    } else {
      const double residual = step == 0 ? 1e-4 / root(x.size()) : 1e-2;
      if (!gmres.solve(transpose, x, image, {.residual = residual})) throw inaccurate_inverse();
    }
    x.swap(image);
    size = norm<Scalar>(x, context);
    if (!(size < 1e100)) return std::numeric_limits<double>::infinity();
  }
  if (inverse && size * factors.norm > doubtful_condition) {
    // The factors' rounding can lift a singular value off zero. In the quotient of its two vectors,
    // with the matrix itself, that error is of second order.
    Vector<Scalar> product(x.size());
    a.make_operator().apply(transposed, x.data(), product.data(), context);
    size = std::max(size, size / std::abs(dot<Scalar>(image, product, context)));
  }
  // From here on, the backward error that is allowed could hide a singular matrix.
  if (!inverse && size * factors.norm * allowed_backward_error(0) > 0.8) throw inaccurate_inverse();
  return size;
}

// Whether the condition number is wanted even where it is known to be harmless.
enum class Examination : bool { brief, full };

// Measures the norm and the condition number. A full examination also tries the inverse on a
// right-hand side A x, which shows errors that a random one hides.
template <class Scalar>
void examine(const AnyMatrix<Scalar>& a, Factors<Scalar>& factors, Examination examination,
             Context& context) {
  Operator<Scalar> op = a.make_operator();
  factors.norm = estimate_norm(op, context, 5);
  factors.condition = factors.determinant.is_zero() && factors.is_stable
                          ? std::numeric_limits<double>::infinity()
                          : factors.norm * factors.inverse_norm_from_below;
  if (std::isnan(factors.condition)) factors.condition = std::numeric_limits<double>::infinity();
  if (factors.is_singular()) return;
  factors.condition = 0;
  const bool is_harmless = 10 * factors.norm * factors.inverse_norm_from_above < doubtful_condition;
  if (examination == Examination::brief && is_harmless) return;
  factors.condition = std::max(1.0, factors.norm * inverse_norm(a, factors, context));
  if (examination == Examination::brief || factors.is_singular()) return;
  if (!(factors.condition_of_pivots <= 4 * factors.condition)) {
    throw ConvergenceError(
        "poles and zeros nearly cancel, so the band's determinant is inaccurate; use "
        "method='auto'");
  }
  Vector<Scalar> x(a.rows());
  Vector<Scalar> b(a.rows());
  context.random().fill<Scalar>(x);
  op.apply(plain, x.data(), b.data(), context);
  Gmres<Scalar> gmres(a, factors, context);
  if (!gmres.solve(false, b, x, {.tol = context.options().tol})) throw inaccurate_inverse();
  factors.backward_error = gmres.backward_error();
}

// x <- 2^exponent x
template <class Scalar>
void scale_by_power_of_two(VectorRef<Scalar> x, int exponent) {
  for (const int part : {exponent / 3, exponent / 3, exponent - 2 * (exponent / 3)}) {
    if (part != 0) real_view<Scalar>(x) *= std::ldexp(1.0, part);
  }
}

// X = A^-1 B or A^-T B, on the caller's scale.
template <class Scalar>
void solve_columns(const AnyMatrix<Scalar>& a, const Factors<Scalar>& factors, bool transpose,
                   const ConstMatrixRef<Scalar>& b, MatrixRef<Scalar> x, Context& context) {
  if (factors.is_singular()) {
    throw SingularMatrixError(
        "the matrix is singular to working precision; add a multiple of the identity, or seek a "
        "least-squares solution");
  }
  const double tol = context.options().tol;
  const auto solve = [&](Index first, Index count, Context& inner) {
    Gmres<Scalar> gmres(a, factors, inner);
    Vector<Scalar> column;
    Vector<Scalar> solution;
    for (Index c = first; c < first + count; ++c) {
      column = b.col(c);
      const int exponent = std::ilogb(binary_scale(largest_part(column)));
      scale_by_power_of_two<Scalar>(column, -exponent);
      if (!gmres.solve(transpose, column, solution, {.tol = tol})) throw inaccurate_inverse();
      const bool is_zero = largest_part(solution) == 0;
      scale_by_power_of_two<Scalar>(solution, exponent - std::ilogb(a.scale()));
      // Subnormal entries lose digits, which matters only if they are the largest.
      const double size = largest_part(solution);
      if (!std::isfinite(size) || (!is_zero && size < 0x1p-1010)) {
        throw std::overflow_error(
            std::string("the solution lies outside the range of a double; scale b ") +
            (size < 1 ? "up" : "down"));
      }
      x.col(c) = solution;
      context.advance_shared(1, b.cols());
    }
  };
  // Short systems are shared out whole; long ones are threaded inside.
  const Index grain = 16384 / a.rows();
  if (grain == 0 || b.cols() <= grain) {
    solve(0, b.cols(), context);
  } else {
    context.for_pieces(b.cols(), grain, [&](Index first, Index count) {
      Context serial({.workers = 1});
      solve(first, count, serial);
    });
  }
}

ISODIAG_SHARED_PAIR(systems, examine);
ISODIAG_SHARED_PAIR(systems, solve_columns);

}  // namespace isodiag::detail
