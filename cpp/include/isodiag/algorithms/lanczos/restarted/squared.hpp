// The leading triplets of a matrix, from a basis on its short side alone.
//
// Lanczos on A A^H takes the products of Golub and Kahan's recurrence, but never stores or
// orthogonalises a long vector. Its rounding errors are relative to the square of the norm. So it
// goes in stages. Once some values that dwarf the others have converged, their vectors are locked,
// and the next stage takes them out of every product. That brings the errors down to the square of
// what is left, and the basis then seldom loses its orthogonality. The method gives way as soon as
// it sees that a stage cannot hold the tolerance. Products with A check the result.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/leading.hpp"

namespace isodiag::detail {

// The side, 0 for the right, whose vectors are the shorter.
template <class Scalar>
Index short_side_of(const Operator<Scalar>& op) {
  return op.cols() < op.rows() ? 0 : 1;
}

// That on the short side. `op` must outlive it.
template <class Scalar>
Operator<Scalar> squared_operator(Operator<Scalar>& op) {
  const Index n = std::min(op.rows(), op.cols());
  return {n, n, op.scale(),
          [&op, between = Vector<Scalar>(op.rows() + op.cols() - n)](
              Action /*hermitian*/, const Scalar* x, Scalar* y, double /*one*/,
              Context& context) mutable {
            Recurrence().apply(op, short_side_of(op), x, between.data(), context);
            Recurrence().apply(op, 1 - short_side_of(op), between.data(), y, context);
            --context.info().products;  // The outer operator has counted one.
          }};
}

// The error of a product by the first operator with a random unit vector outside `locked`. A
// multiple of that vector gives the second operator other rounding errors.
template <class Scalar>
double product_error(Operator<Scalar>& op, Operator<Scalar>& exact, const Matrix<Scalar>& locked,
                     Context& context) {
  Matrix<Scalar> x(op.rows(), 3);
  context.random().fill<Scalar>(x.col(0));
  project_out<Scalar>(locked, x.col(0), context);
  normalize<Scalar>(x.col(0), context);
  op.apply(plain, &x(0, 0), &x(0, 1), context);
  scale_vector<Scalar>(x.col(0), 3, context);
  exact.apply(plain, &x(0, 0), &x(0, 2), context);
  subtract_multiple<Scalar>(x.col(1), 1 / 3.0, x.col(2), context);
  project_out<Scalar>(locked, x.col(1), context);
  return norm<Scalar>(x.col(1), context);
}

// Makes the vectors of the long side from those of the short one, and the values from their
// lengths.
template <class Scalar>
void add_long_side(Leading<Scalar>& found, Operator<Scalar>& op, Context& context) {
  const Index k = found.values.size();
  const Index side = short_side_of(op);
  found.right = allocate_rows<Scalar>(k, op.cols());
  if (side == 0) {
    transposed_view(found.right) = found.left;
    found.left = Matrix<Scalar>();
    found.left = allocate_matrix<Scalar>(op.rows(), k);
  }
  auto sides = found.sides();
  for (Index i = 0; i < k; ++i) {
    VectorRef<Scalar> image = sides[1 - side].col(i);
    Recurrence().apply(op, side, &sides[side](0, i), image.data(), context);
    const double length = norm<Scalar>(image, context);
    found.values[i] = length / norm<Scalar>(sides[side].col(i), context);
    scale_vector<Scalar>(image, 1 / length, context);
    context.poll();
  }
  orthonormalize_ritz_vectors<Scalar>(sides[1 - side], context);
}

// Adds the singular values of a stage, and any vectors. False if they may not be the last of the
// first k.
template <class Scalar>
bool add_stage(Leading<Scalar>& all, Leading<Scalar> stage, Context& context) {
  const Index known = all.values.size();
  const Index count = stage.values.size();
  stage.values = stage.values.cwiseSqrt();
  all.norm = std::max(all.norm, std::sqrt(stage.norm));
  if (known == 0) {
    all.values = std::move(stage.values);
    all.left = std::move(stage.left);
    return true;
  }
  // A value that the earlier stages missed is welcome, as long as the last is no such one.
  const bool is_below = stage.values.minCoeff() <= all.values.minCoeff();
  all.values.conservativeResize(known + count);
  all.values.tail(count) = stage.values;
  if (stage.left.size() > 0) {
    all.left.conservativeResize(Eigen::NoChange, known + count);
    all.left.rightCols(count) = stage.left;
    orthonormalize_ritz_vectors<Scalar>(all.left, context);
  }
  return is_below;
}

// The stages after those in `all`, which has the vectors of the short side as its left ones.
// `quick` is another operator of the square, which serves while its errors allow.
template <class Scalar>
bool run_stages(Leading<Scalar>& all, Operator<Scalar>& op, std::optional<Operator<Scalar>> quick,
                Index k, Index capacity, Context& context) {
  constexpr double bearable = 2e-9;
  Operator<Scalar> exact = squared_operator(op);
  for (Index known = all.values.size(); known < k; known = all.values.size()) {
    Operator<Scalar>& squared = quick ? *quick : exact;
    Recurrence recurrence{.symmetry = Symmetry::hermitian,
                          .long_side = std::max(op.rows(), op.cols()),
                          .whole_norm = abs2(all.norm)};
    if (quick || known > 0) recurrence.noise = product_error(squared, exact, all.left, context);
    // A random vector may not show the worst error, and values alone get no check.
    if (quick && !context.options().vectors) recurrence.noise += epsilon * recurrence.whole_norm;
    auto stage = leading_with_loss(
        squared,
        {.recurrence = recurrence, .k = k - known, .capacity = capacity, .may_end_early = true},
        bearable, context, &all.left);
    if (!stage && !quick) return false;
    if (!stage) quick.reset();
    if (stage && !add_stage(all, *std::move(stage), context) && all.values.size() == k)
      return false;
  }
  return true;
}

// `all` has any triplets that Golub and Kahan's recurrence has locked. Nothing if the values span
// too wide a range.
template <class Scalar>
std::optional<Leading<Scalar>> leading_by_squares(Operator<Scalar>& op,
                                                  std::optional<Operator<Scalar>> quick,
                                                  Leading<Scalar> all, Index k, Index capacity,
                                                  Context& context) {
  if (short_side_of(op) == 0) all.left = Matrix<Scalar>(transposed_view(all.right));
  all.right = RowMajorMatrix<Scalar>();
  const Index restarts = context.info().restarts;
  try {
    if (run_stages(all, op, std::move(quick), k, capacity, context)) {
      if (!context.options().vectors)
        return Leading<Scalar>{.values = all.values, .norm = all.norm};
      add_long_side(all, op, context);
      const double allowed =
          allowed_share(std::max(op.rows(), op.cols()), context.options().tol) * all.norm;
      if (sampled_residual(all, op, {}, context) <= allowed) return all;
    }
    context.info().restarts = restarts;
  } catch (const LostOrthogonality&) {
    ++context.info().restarts;
  } catch (const ConvergenceError& error) {
    Vector<double> partial(all.values.size() + error.partial().size());
    partial << all.values * op.scale(), error.partial();
    throw ConvergenceError(error.what(), std::move(partial));
  }
  return {};
}

}  // namespace isodiag::detail
