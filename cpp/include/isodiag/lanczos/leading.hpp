// The leading values and vectors of an operator by the restarted iteration, checked.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/dense/orthonormalize.hpp"
#include "isodiag/lanczos/krylov.hpp"
#include "isodiag/lanczos/thick_restart.hpp"
#include "isodiag/matrices/operator.hpp"

namespace isodiag::detail {

struct LeadingTask {
  Recurrence recurrence;
  Index k;
  Index capacity;  // The vectors that the basis may hold, on both sides together.
  // With a border, whether the matrix lacks that column and not that row.
  bool is_tall = false;
};

// left diag(values) right. Where symmetry gives `right`, it is empty, and values may have signs.
template <class Scalar>
struct Leading {
  Vector<double> values;
  Matrix<Scalar> left{};
  RowMajorMatrix<Scalar> right{};
  double norm = 0;  // Of the operator, from below.
};

// Vectors overlap by their residuals over the gap of their values, so this checks those too.
template <class Scalar>
void orthonormalize_ritz_vectors(MatrixRef<Scalar> x, const Vector<double>& values,
                                 double allowance, Context& context) {
  const Matrix<Scalar> gram = gram_matrix<Scalar>(x, context);
  for (Index j = 0; j < x.cols(); ++j) {
    for (Index i = 0; i <= j; ++i) {
      const double loss = std::abs(gram(i, j) - (i == j ? 1.0 : 0.0));
      if (!(loss <= 1e-4 && loss * std::abs(values[i] - values[j]) <= allowance)) {
        throw LostOrthogonality();
      }
    }
  }
  orthonormalize<Scalar>(x, gram, context);
}

template <class Scalar>
void form_vectors(Leading<Scalar>& found, Krylov<Scalar>& krylov, RitzPairs<Scalar> pairs,
                  bool is_tall, double allowance, Context& context) {
  const Index k = pairs.values.size();
  const bool has_border = krylov.recurrence().symmetry == Symmetry::bordered;
  found.values = pairs.values;
  if (is_tall) pairs.left.swap(pairs.right);
  if (pairs.right.size() > 0) {
    found.right = allocate_rows<Scalar>(k, krylov.length(0) - (is_tall ? 1 : 0));
    krylov.combine(0, pairs.right, transposed_view(found.right));
    orthonormalize_ritz_vectors<Scalar>(transposed_view(found.right), found.values, allowance, context);
  }
  if (has_border && !is_tall) {
    found.left = allocate_matrix<Scalar>(krylov.length(0) - 1, k);
    krylov.combine(0, pairs.left, found.left);
  } else {
    found.left = krylov.release(krylov.sides() - 1, pairs.left);
  }
  orthonormalize_ritz_vectors<Scalar>(found.left, found.values, allowance, context);
}

// Replaces the values by Rayleigh quotients, and checks the residuals with actual products.
template <class Scalar>
bool refine_values(Leading<Scalar>& found, Krylov<Scalar>& krylov, double allowed,
                   Context& context) {
  const bool has_right = found.right.size() > 0;
  Vector<Scalar> work(std::max(krylov.length(0), krylov.length(1)));
  for (Index i = 0; i < found.values.size(); ++i) {
    const VectorRef<Scalar> u = found.left.col(i);
    const VectorRef<Scalar> v = has_right ? VectorRef<Scalar>(transposed_view(found.right).col(i)) : u;
    for (Index side = 0; side < krylov.sides(); ++side) {
      const VectorRef<Scalar>& to = side == 0 ? u : v;
      const VectorRef<Scalar> image = work.head(to.size());
      krylov.apply(side, (side == 0 ? v : u).data(), work.data());
      found.values[i] = std::real(dot<Scalar>(to, image, context)) / abs2(norm<Scalar>(to, context));
      subtract_multiple<Scalar>(image, found.values[i], to, context);
      if (!(norm<Scalar>(image, context) <= allowed)) return false;
    }
    context.poll();
  }
  return true;
}

template <class Scalar>
std::optional<Leading<Scalar>> leading_with_loss(Operator<Scalar>& op, const LeadingTask& task,
                                                 double bearable, Context& context) {
  const Index n = std::max(op.rows(), op.cols());
  const Index room = task.recurrence.sides() == 1 ? n : 2 * (std::min(op.rows(), op.cols()) - 1);
  Krylov<Scalar> krylov(op, task.recurrence, std::min(task.capacity, room), bearable, context);
  const double unit = task.recurrence.sign * op.scale();
  ThickRestart<Scalar> iteration(krylov, task.k, unit, context);
  if (!iteration.solve()) return {};
  Leading<Scalar> found{.values = iteration.values(), .norm = iteration.norm()};
  // Each restart adds rounding errors that the recurrence does not see.
  const bool needs_check = iteration.restarts() > 8;
  if (context.options().vectors || needs_check) {
    const double allowed = std::max({std::min(allowed_single_residual, allowed_residual(n)) * found.norm,
                                     context.options().tol * found.norm, iteration.allowance()});
    form_vectors(found, krylov, iteration.leading(task.k), task.is_tall, 2 * allowed, context);
    if (needs_check && !refine_values(found, krylov, allowed, context)) {
      throw ConvergenceError(
          "rounding errors from many restarts left the residuals too large; loosen tol, ask for "
          "more values, or use another method",
          iteration.values() * unit);
    }
    if (!context.options().vectors) found = {.values = found.values, .norm = found.norm};
  }
  context.info().error_estimate += iteration.error();
  return found;
}

// Nothing if a recurrence with a border does not suffice. The values are nearly in order.
template <class Scalar>
std::optional<Leading<Scalar>> leading_values(Operator<Scalar>& op, const LeadingTask& task,
                                              Context& context, double bearable = usual_loss) {
  try {
    return leading_with_loss(op, task, bearable, context);
  } catch (const LostOrthogonality&) {
    ++context.info().restarts;
    if (bearable > 0) return leading_values(op, task, context, 0);
    throw ConvergenceError(
        "rounding errors spoiled the Lanczos vectors; loosen tol, or use another method");
  }
}

}  // namespace isodiag::detail
