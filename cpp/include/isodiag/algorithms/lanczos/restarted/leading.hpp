// The leading values and vectors of an operator by the restarted iteration, checked.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/algorithms/lanczos/restarted/thick_restart.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/orthonormalize.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

struct LeadingTask {
  Recurrence recurrence;
  Index k;
  Index capacity;  // The vectors that the basis may hold, on both sides together.
  // With a border, whether the matrix lacks that column and not that row.
  bool is_tall = false;
  // Whether it may give fewer, with their vectors, once those are in the way of the others.
  bool may_end_early = false;
};

// left diag(values) right. Where symmetry gives `right`, it is empty, and values may have signs.
template <class Scalar>
struct Leading {
  Vector<double> values;
  Matrix<Scalar> left{};
  RowMajorMatrix<Scalar> right{};
  double norm = 0;  // Of the operator, from below.

  // The vectors of side 0 and side 1, as columns.
  std::array<MatrixRef<Scalar>, 2> sides() {
    return {right.size() > 0 ? transposed_view(right) : MatrixRef<Scalar>(left), left};
  }
};

template <class Scalar>
void orthonormalize_ritz_vectors(MatrixRef<Scalar> x, Context& context) {
  const Matrix<Scalar> gram = gram_matrix<Scalar>(x, context);
  if (!((gram - Matrix<Scalar>::Identity(x.cols(), x.cols())).norm() <= 1e-2)) {
    throw LostOrthogonality();
  }
  orthonormalize<Scalar>(x, gram, context);
}

template <class Scalar>
void form_vectors(Leading<Scalar>& found, Krylov<Scalar>& krylov, RitzPairs<Scalar> pairs,
                  bool is_tall, Context& context) {
  const Index k = pairs.values.size();
  const bool has_border = krylov.recurrence().symmetry == Symmetry::bordered;
  found.values = pairs.values;
  if (is_tall) pairs.left.swap(pairs.right);
  if (pairs.right.size() > 0) {
    found.right = allocate_rows<Scalar>(k, krylov.length(0) - (is_tall ? 1 : 0));
    krylov.combine(0, pairs.right, transposed_view(found.right));
    orthonormalize_ritz_vectors<Scalar>(transposed_view(found.right), context);
  }
  if (has_border && !is_tall) {
    found.left = allocate_matrix<Scalar>(krylov.length(0) - 1, k);
    krylov.combine(0, pairs.left, found.left);
  } else {
    found.left = krylov.release(krylov.sides() - 1, pairs.left);
  }
  orthonormalize_ritz_vectors<Scalar>(found.left, context);
}

// The product with a vector of the result, either of which may lack the border.
template <class Scalar>
Vector<Scalar> image_of(Operator<Scalar>& op, Recurrence recurrence, Index side,
                        const ConstVectorRef<Scalar>& x, Index length, Context& context) {
  const auto part = [&](Vector<Scalar>& whole, Index size) {
    return whole.segment(recurrence.border == 0 ? whole.size() - size : 0, size);
  };
  Vector<Scalar> in = Vector<Scalar>::Zero(side == 0 ? op.cols() : op.rows());
  Vector<Scalar> out(side == 0 ? op.rows() : op.cols());
  part(in, x.size()) = x;
  recurrence.apply(op, side, in.data(), out.data(), context);
  if (length == out.size()) return out;
  return part(out, length);
}

// The residual of one combination with random signs, which is about that of all the vectors
// together.
template <class Scalar>
double sampled_residual(Leading<Scalar>& found, Operator<Scalar>& op, Recurrence recurrence,
                        Context& context) {
  const Index k = found.values.size();
  const auto sides = found.sides();
  Matrix<Scalar> signs(k, 1);
  Matrix<Scalar> values(k, 1);
  for (Index i = 0; i < k; ++i) {
    signs(i) = context.random().uniform() < 0 ? -1 : 1;
    values(i) = -signs(i) * found.values[i];
  }
  double worst = 0;
  for (Index side = 0; side < (found.right.size() > 0 ? 2 : 1); ++side) {
    Vector<Scalar> x = Vector<Scalar>::Zero(sides[side].rows());
    subtract_combinations<Scalar>(x, sides[side], signs, context);
    Vector<Scalar> image = image_of<Scalar>(op, recurrence, side % recurrence.sides(), x,
                                            sides[1 - side].rows(), context);
    subtract_combinations<Scalar>(image, sides[1 - side], values, context);
    worst = std::max(norm<Scalar>(image, context), worst);
  }
  return worst;
}

// Replaces the values by Rayleigh quotients, and returns the largest residual.
template <class Scalar>
double refine_values(Leading<Scalar>& found, Operator<Scalar>& op, Recurrence recurrence,
                     Context& context) {
  const auto sides = found.sides();
  double worst = 0;
  for (Index i = 0; i < found.values.size(); ++i) {
    for (Index side = 0; side < recurrence.sides(); ++side) {
      const ConstVectorRef<Scalar> from = sides[side].col(i);
      const ConstVectorRef<Scalar> to = sides[1 - side].col(i);
      Vector<Scalar> image = image_of<Scalar>(op, recurrence, side, from, to.size(), context);
      found.values[i] = std::real(dot<Scalar>(to, image, context)) /
                        (norm<Scalar>(to, context) * norm<Scalar>(from, context));
      subtract_multiple<Scalar>(image, found.values[i], to, context);
      worst = std::max(norm<Scalar>(image, context), worst);
    }
    context.poll();
  }
  return worst;
}

// The residual that a vector may have, relative to the norm.
inline double allowed_share(Index n, double tol) {
  return std::max(std::min(allowed_single_residual, allowed_residual(n)), tol);
}

template <class Scalar>
std::optional<Leading<Scalar>> leading_with_loss(Operator<Scalar>& op, const LeadingTask& task,
                                                 double bearable, Context& context,
                                                 const Matrix<Scalar>* locked = nullptr) {
  const Index n = std::max(op.rows(), op.cols());
  const Index room = task.recurrence.sides() == 1 ? n - (locked == nullptr ? 0 : locked->cols())
                                                  : 2 * (std::min(op.rows(), op.cols()) - 1);
  Krylov<Scalar> krylov(op, task.recurrence, std::min(task.capacity, room), bearable, context,
                        locked);
  Operator<Scalar> rest(
      op.rows(), op.cols(), op.scale(),
      [&](Action action, const Scalar* x, Scalar* y, double factor, Context& own) {
        op.apply(action, x, y, own, factor);
        --own.info().products;  // The outer operator has counted it.
        krylov.leave_locked(
            Eigen::Map<Vector<Scalar>>(y, action.transpose ? op.cols() : op.rows()));
      });
  const double unit = task.recurrence.sign * op.scale();
  ThickRestart<Scalar> iteration(krylov, task.k, unit, task.may_end_early, context);
  const bool is_solved = iteration.solve();
  const double loss = bearable > bearable_overlap(0) ? 16 * abs2(bearable) * iteration.norm() : 0;
  if (!is_solved) {
    const auto [count, error] = iteration.early();
    if (count == 0) return {};
    Leading<Scalar> first{.values = {}, .norm = iteration.norm()};
    form_vectors(first, krylov, iteration.leading(count), task.is_tall, context);
    if (!(sampled_residual(first, rest, task.recurrence, context) <=
          allowed_share(n, context.options().tol) * iteration.residual_scale(count))) {
      throw LostOrthogonality();
    }
    context.info().error_estimate += error + loss;
    return first;
  }
  Leading<Scalar> found{.values = iteration.values(), .norm = iteration.norm()};
  // Each restart adds errors that the recurrence does not see.
  const bool wants_vectors = context.options().vectors;
  const bool needs_refining = iteration.restarts() > 0;
  if (wants_vectors || needs_refining) {
    form_vectors(found, krylov, iteration.leading(task.k), task.is_tall, context);
    const double relative = allowed_share(n, context.options().tol);
    const double allowed = std::max(relative * iteration.residual_scale(task.k),
                                    wants_vectors ? 0 : 2 * iteration.allowance());
    const double residual = needs_refining
                                ? refine_values(found, rest, task.recurrence, context)
                                : sampled_residual(found, rest, task.recurrence, context);
    if (!(residual <= allowed)) {
      if (iteration.restarts() <= 8) throw LostOrthogonality();
      throw ConvergenceError(
          "rounding errors from many restarts left the residuals too large; loosen tol, ask for "
          "more values, or use another method",
          iteration.partial());
    }
    if (!wants_vectors) found = {.values = found.values, .norm = found.norm};
  }
  context.info().error_estimate += iteration.error() + loss;
  return found;
}

// Nothing if a recurrence with a border does not suffice. The values are nearly in order.
template <class Scalar>
std::optional<Leading<Scalar>> leading_values(Operator<Scalar>& op, const LeadingTask& task,
                                              Context& context, double bearable) {
  try {
    return leading_with_loss(op, task, bearable, context);
  } catch (const LostOrthogonality&) {
    ++context.info().restarts;
    const double less = bearable > 1e-9 ? bearable / 100 : 0;
    if (bearable > 0) return leading_values(op, task, context, less);
    throw ConvergenceError(
        "rounding errors spoiled the Lanczos vectors; loosen tol, or use another method");
  }
}

}  // namespace isodiag::detail
