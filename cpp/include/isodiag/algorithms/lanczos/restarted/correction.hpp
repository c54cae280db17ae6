// Ritz pairs of T become those of T + C, to first order, which is enough.
//
// In the basis of T's pairs, the change along another pair is a defect over the gap of their
// values. Its true size is that of the loss of orthogonality, however close they are, so a small
// gap only magnifies rounding error and the quotient is damped. The true changes also cancel in the
// last coordinate, which couples to the next Lanczos vector. What the damped ones leave there is
// moved to where it costs least residual.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/algorithms/lanczos/restarted/ritz_pairs.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::detail {

// Pair i has the defects a and b on its two sides, and receives the changes in their place. The
// right side is twisted. `ends` holds every pair's coupling on each side.
template <class Scalar>
void solve_correction(const Vector<double>& values, Index i, const Matrix<Scalar>& ends,
                      double damping, double negligible, Scalar* a, Scalar* b) {
  // The sum of the two sides feels the difference of two values, and their difference the sum.
  const auto weights = [&](Index l) {
    return std::array{1 / (abs2(values[i] - values[l]) + abs2(damping)),
                      1 / (abs2(values[i] + values[l]) + abs2(damping))};
  };
  const auto counted = [&](Scalar defect) { return abs2(defect) > abs2(negligible) ? defect : 0; };
  std::array<Scalar, 2> left_over{};
  std::array<double, 2> reach{};
  Scalar shared = 0;
  for (Index l = 0; l < values.size(); ++l) {
    const auto [near, far] = weights(l);
    const Scalar even = counted(a[l] + b[l]) * ((values[i] - values[l]) * near / 2);
    const Scalar odd = counted(a[l] - b[l]) * ((values[i] + values[l]) * far / 2);
    a[l] = even + odd;
    b[l] = even - odd;
    left_over[0] += times(ends(0, l), a[l]);
    left_over[1] += times(ends(1, l), b[l]);
    for (const int side : {0, 1}) reach[side] += abs2(ends(side, l)) * (near + far);
    shared += times(ends(0, l), conj(ends(1, l))) * (near - far);
  }
  const double floor = 2 + 64 * epsilon * (reach[0] + reach[1]);
  const double determinant = (reach[0] + floor) * (reach[1] + floor) - abs2(shared);
  const Scalar first = ((reach[1] + floor) * left_over[0] - shared * left_over[1]) / determinant;
  const Scalar second =
      ((reach[0] + floor) * left_over[1] - conj(shared) * left_over[0]) / determinant;
  for (Index l = 0; l < values.size(); ++l) {
    const auto [near, far] = weights(l);
    const Scalar x = times(conj(ends(0, l)), first);
    const Scalar y = times(conj(ends(1, l)), second);
    a[l] -= near * (x + y) + far * (x - y);
    b[l] -= near * (x + y) - far * (x - y);
  }
}

// The first `count` of the whole pairs.
template <class Scalar>
RitzPairs<Scalar> corrected(const RitzPairs<Scalar>& pairs, Index count,
                            const Krylov<Scalar>& krylov, double norm, Context& context) {
  const Recurrence recurrence = krylov.recurrence();
  const bool is_two_sided = pairs.right.size() > 0;
  RitzPairs<Scalar> result{.values = pairs.values.head(count),
                           .ranks = pairs.ranks.head(count),
                           .left = pairs.left.leftCols(count),
                           .right = pairs.right.leftCols(is_two_sided ? count : 0)};
  if (norm == 0) return result;
  Matrix<Scalar> a = inner_matrix<Scalar>(pairs.left, krylov.defect_of(result.other()), context);
  Matrix<Scalar> b = recurrence.twisted<Scalar>(
      is_two_sided ? inner_matrix<Scalar>(pairs.right, krylov.defect_of(result.left), context) : a);
  const Index last = pairs.left.rows() - 1;
  Matrix<Scalar> ends(2, pairs.values.size());
  for (Index l = 0; l < ends.cols(); ++l) {
    ends(0, l) = krylov.coupling() * pairs.left(last, l);
    ends(1, l) = krylov.coupling() * recurrence.twisted(pairs.other()(last, l));
  }
  const double damping = krylov.noise() / std::max(krylov.bearable(), bearable_overlap(0));
  for (Index i = 0; i < count; ++i) {
    solve_correction(pairs.values, i, ends, damping, epsilon * norm / 8, &a(0, i), &b(0, i));
    context.poll();
  }
  result.left += product_of<Scalar>(pairs.left, a, context);
  if (is_two_sided) {
    result.right +=
        product_of<Scalar>(pairs.right, recurrence.twisted<Scalar>(std::move(b)), context);
  }
  return result;
}

}  // namespace isodiag::detail
