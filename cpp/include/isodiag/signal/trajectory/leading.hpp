// The leading triplets of a trajectory matrix, each as accurate as the data allow.
//
// A solver's error is relative to the norm, which an offset or a trend can make 1e12 times the
// signal. So the triplets of the trend are found first, to the last bit, and the solver then works
// on what is left of the matrix without them. Tolerances and the numerical rank refer to that
// remainder.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/signal/trajectory/routes.hpp"

namespace isodiag::detail {

// Makes column j the direction of the part of x outside the columns before it. Returns its length.
template <class Scalar>
double set_orthonormal(MatrixRef<Scalar> columns, Index j, Matrix<Scalar> x, Context& context) {
  x = outside_of<Scalar>(columns.leftCols(j), std::move(x), context);
  const double size = size_of(x);
  const Vector<Scalar> unit = divided(vector_of(x.data(), x.size()), size);
  const double length = std::sqrt(energy_of(unit));
  for (Index i = 0; i < unit.size(); ++i) columns(i, j) = length > 0 ? unit[i] / length : 0;
  return length * size;
}

// Makes the columns from `first` on orthonormal to all before them, if they are not.
template <class Scalar>
void complete_basis(MatrixRef<Scalar> columns, Index first, Context& context) {
  Matrix<Scalar> gram =
      inner_matrix<Scalar>(columns, columns.middleCols(first, columns.cols() - first), context);
  for (Index j = 0; j < gram.cols(); ++j) gram(first + j, j) -= 1;
  if (largest_modulus(gram) <= 8 * epsilon) return;
  for (Index j = first; j < columns.cols(); ++j) {
    Matrix<Scalar> x = matrix_of(&columns(0, j), columns.rows(), 1);
    if (set_orthonormal<Scalar>(columns, j, x, context) >= 0.5) continue;
    // A null vector of the remainder can be one of the trend's.
    Random(j).fill<Scalar>(x.col(0));
    set_orthonormal<Scalar>(columns, j, x, context);
  }
}

// The known triplets, followed by the first `count` of the new ones.
template <class Scalar>
SVDResult<Scalar> joined(const SVDResult<Scalar>& known, SVDResult<Scalar> fresh, Index count,
                         Context& context) {
  const Index first = known.S.size();
  if (first == 0 && count == fresh.S.size()) return fresh;
  SVDResult<Scalar> all{.U = allocate_matrix<Scalar>(fresh.U.rows(), first + count),
                        .S = Vector<double>(first + count),
                        .Vh = allocate_rows<Scalar>(first + count, fresh.Vh.cols()),
                        .info = fresh.info};
  const auto join = [](auto& both, const auto& before, const auto& after) {
    std::copy_n(after.data(), both.size() - before.size(),
                std::copy_n(before.data(), before.size(), both.data()));
  };
  join(all.U, known.U, fresh.U);
  join(all.S, known.S, fresh.S);
  join(all.Vh, known.Vh, fresh.Vh);
  if (first == 0) return all;
  complete_basis<Scalar>(all.U, first, context);
  complete_basis<Scalar>(transposed_view(all.Vh), first, context);
  all.info.error_estimate = std::max(all.info.error_estimate, known.info.error_estimate);
  for (Index Info::* counter :
       {&Info::products, &Info::sweeps, &Info::restarts, &Info::reorthogonalizations}) {
    all.info.*counter += known.info.*counter;
  }
  return all;
}

// Brings some triplets from the solver's tolerance to rounding error, by a power step.
template <class Scalar>
void polish(const Vector<Scalar>& x, const Frame& frame, SVDResult<Scalar>& triplets, Index first,
            Index count, Context& context) {
  if (count == 0) return;
  const Vector<Scalar> level = level_of(x, frame);
  const Trajectory<Scalar> centred(without_level(x, level, frame), frame.levels);
  const std::array<Vector<Scalar>, 2> offset = level_vectors(level, frame);
  std::array<MatrixRef<Scalar>, 2> sides{triplets.U, transposed_view(triplets.Vh)};
  for (Index j = first; j < first + count; ++j) {
    for (const int from : {0, 1}) {
      const Scalar* given = &sides[from](0, j);
      const Scalar weight = pairwise_sum(
          0, offset[from].size(), [&](Index i) { return times(offset[from][i], conj(given[i])); });
      Matrix<Scalar> image = centred.times({.transpose = from == 0, .conjugate_input = true},
                                           sides[from].middleCols(j, 1), context);
      for (Index i = 0; i < image.size(); ++i) image(i) += times(weight, offset[1 - from][i]);
      triplets.S[j] = set_orthonormal<Scalar>(sides[1 - from], j, std::move(image), context);
    }
  }
}

// How many of these triplets are a trend that spoils the accuracy of the others.
template <class Scalar>
Index count_apart(const Triplets<Scalar>& found, double tol, const Vector<Scalar>& x) {
  const Vector<double>& values = found.values();
  if (found.trend() == 0 || values[0] <= rounding_level(x)) return 0;
  // Those far below the first are left to the next round, as they are not yet accurate.
  const Index sure = std::clamp<Index>(
      found.count_above(std::clamp(4 * tol, 1e-4, 1.0) * values[0]), 1, found.trend());
  if (sure < found.trend() || sure == found.count()) return sure;
  return values[0] > (tol > 0 ? 2 : dwarfing) * values[sure] ? sure : 0;
}

// The k largest of an array of order one.
template <class Scalar>
SVDResult<Scalar> leading_triplets(const Vector<Scalar>& x, Index k, const Frame& frame,
                                   const Aim& aim, Session& session) {
  SVDResult<Scalar> known{.U = Matrix<Scalar>(frame.rows(), 0),
                          .S = {},
                          .Vh = RowMajorMatrix<Scalar>(0, frame.cols()),
                          .info = {.method = Method::lanczos}};
  for (Index done = 0; done < k; done = known.S.size()) {
    const auto next = [&](Index count, double share, double tol) {
      return next_triplets(x, frame, {frame, known}, count, {tol, aim.report.part(share)}, session);
    };
    const bool is_offset = done == 0 && has_offset(x, frame);
    SVDResult<Scalar> found = is_offset ? next(1, 0.1, 0) : next(k - done, 0.95, aim.tol);
    const Index large = is_offset ? 1 : count_apart<Scalar>({frame, found}, aim.tol, x);
    if (!is_offset && large > 0 && aim.tol > 0) found = next(large, 0.1, 0);
    const Index count = large > 0 ? large : found.S.size();
    known = joined(known, std::move(found), count, session.context);
    polish(x, frame, known, done, large, session.context);
  }
  // Values that are equal may have changed places.
  const Order order = sort_by_modulus(known.S);
  reorder_columns<Scalar>(known.U, order);
  reorder_columns<Scalar>(transposed_view(known.Vh), order);
  return known;
}

}  // namespace isodiag::detail
