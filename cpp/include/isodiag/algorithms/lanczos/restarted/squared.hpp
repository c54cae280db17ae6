// The leading triplets of a matrix with one long side, from a basis on the short side alone.
//
// Lanczos on A A^H takes the products of Golub and Kahan's recurrence, but never stores or
// orthogonalises a long vector. Its rounding errors are relative to the square of the norm. So it
// serves only while the k-th value is a share of the first at which those errors stay inside the
// tolerance, and gives way as soon as it sees that it is not. Products with A check the result.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/leading.hpp"

namespace isodiag::detail {

// That on this side, where 0 is the right. `op` must outlive it.
template <class Scalar>
Operator<Scalar> squared_operator(Operator<Scalar>& op, Index side) {
  const Index n = side == 0 ? op.cols() : op.rows();
  return {n, n, op.scale(),
          [&op, side, between = Vector<Scalar>(op.rows() + op.cols() - n)](
              Action /*hermitian*/, const Scalar* x, Scalar* y, double /*one*/,
              Context& context) mutable {
            Recurrence().apply(op, side, x, between.data(), context);
            Recurrence().apply(op, 1 - side, between.data(), y, context);
            --context.info().products;  // The outer operator has counted one.
          }};
}

// Makes the vectors of the long side from those of the short one, and the values from their
// lengths.
template <class Scalar>
void add_long_side(Leading<Scalar>& found, Operator<Scalar>& op, Index side, Context& context) {
  const Index k = found.values.size();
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

// Nothing if the values span too wide a range.
template <class Scalar>
std::optional<Leading<Scalar>> leading_by_squares(Operator<Scalar>& op, Index k, Index capacity,
                                                  Context& context) {
  constexpr double bearable = 2e-9;
  const Index side = op.cols() < op.rows() ? 0 : 1;
  const Index n = std::max(op.rows(), op.cols());
  const Info before = context.info();
  Operator<Scalar> squared = squared_operator(op, side);
  try {
    const Recurrence recurrence{.symmetry = Symmetry::hermitian, .long_side = n};
    auto found = leading_with_loss(squared, {recurrence, k, capacity}, bearable, context);
    if (found) {
      found->values = found->values.cwiseSqrt();
      found->norm = std::sqrt(found->norm);
      if (!context.options().vectors) return found;
      add_long_side(*found, op, side, context);
      const double allowed = allowed_share(n, context.options().tol) * found->norm;
      if (sampled_residual(*found, op, {}, context) <= allowed) return found;
    }
    context.info().restarts = before.restarts;
  } catch (const LostOrthogonality&) {
    ++context.info().restarts;
  }
  context.info().error_estimate = before.error_estimate;
  return {};
}

}  // namespace isodiag::detail
