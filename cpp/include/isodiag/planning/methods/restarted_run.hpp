// The answers of the restarted method. Each takes the recurrence with the most symmetry.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/leading.hpp"
#include "isodiag/algorithms/lanczos/restarted/squared.hpp"
#include "isodiag/kernels/product/lag_product.hpp"
#include "isodiag/planning/methods/orientation.hpp"
#include "isodiag/planning/methods/restarted.hpp"

namespace isodiag::detail {

// For any recurrence without a border.
template <class Scalar>
Leading<Scalar> leading_for(Operator<Scalar> op, Recurrence recurrence, const Job& job,
                            Context& context, bool may_end_early = false) {
  const LeadingTask task{.recurrence = recurrence,
                         .k = std::abs(depth_of(job)),
                         .capacity = basis_vectors(job),
                         .may_end_early = may_end_early};
  return leading_values(op, task, context, bearable_overlap(job.tol)).value_or(Leading<Scalar>{});
}

// A Hankel matrix with one more column than rows, or one fewer, is a square one without a line. The
// recurrence starts from that line, so it is added at the end where the series is larger.
template <class Scalar>
std::optional<Leading<Scalar>> leading_with_border(const Hankel<Scalar>& a, const Job& job,
                                                   bool may_end_early, Context& context) {
  const Vector<Scalar>& series = a.series();
  const Index n = job.short_side;
  const double scale = Access::scale(a);
  const bool is_in_front =
      (series.head(n) / scale).squaredNorm() >= (series.tail(n) / scale).squaredNorm() / 4;
  Vector<Scalar> longer = Vector<Scalar>::Zero(2 * n + 1);
  longer.segment(is_in_front ? 1 : 0, 2 * n) = series;
  const auto square = Hankel<Scalar>::from_series(std::move(longer));
  Operator<Scalar> op = AnyMatrix(square).make_operator();
  return leading_values(
      op,
      {.recurrence = {.symmetry = Symmetry::bordered, .border = is_in_front ? 0 : n},
       .k = job.count,
       .capacity = basis_vectors(job),
       .is_tall = a.rows() > n,
       .may_end_early = may_end_early},
      context, bearable_overlap(job.tol));
}

template <class Scalar>
SVDResult<Scalar> as_triplets(Leading<Scalar> found, Context& context) {
  const Order order = sort_by_modulus(found.values);
  reorder_columns<Scalar>(found.left, order);
  reorder_columns<Scalar>(transposed_view(found.right), order);
  if (found.left.size() > 0 && found.right.size() == 0) {
    found.right = allocate_rows<Scalar>(found.left.cols(), found.left.rows());
    context.for_pieces(found.left.cols(), 1 + 8192 / found.left.rows(),
                       [&](Index first, Index count) {
                         for (Index i = first; i < first + count; ++i) {
                           transposed_view(found.right).col(i) =
                               found.left.col(i) * (found.values[i] < 0 ? -1.0 : 1.0);
                         }
                       });
  }
  return {.U = std::move(found.left),
          .S = found.values.cwiseAbs(),
          .Vh = std::move(found.right),
          .info = {}};
}

// The square of a Hankel matrix on its short side, if that has quicker products of its own.
template <class Scalar>
std::optional<Operator<Scalar>> quick_square(const Hankel<Scalar>* a, Operator<Scalar>& op,
                                             const Job& job, Context& context) {
  if (a == nullptr || 2 * job.long_side < 3 * job.short_side) return {};
  const Vector<Scalar> series = divided(a->series(), op.scale());
  Vector<Scalar> column(job.short_side);
  Recurrence().apply(op, 1 - short_side_of(op), series.data(), column.data(), context);
  return lag_operator(series, column, op.scale(), context);
}

// The triplets of an operator, which may be that of a Hankel matrix. The squares take over from
// the first recurrence if that ends early, and hand back to it if they fail.
template <class Scalar>
SVDResult<Scalar> restarted_triplets(Operator<Scalar> op, const Hankel<Scalar>* a,
                                     bool is_symmetric, const Job& job, Context& context) {
  const auto by_recurrence = [&](bool may_end_early) {
    std::optional<Leading<Scalar>> found;
    if (suits_border(job) && a != nullptr)
      found = leading_with_border(*a, job, may_end_early, context);
    const Recurrence recurrence{is_symmetric ? Symmetry::symmetric : Symmetry::none};
    return found ? *std::move(found) : leading_for(op, recurrence, job, context, may_end_early);
  };
  const double error = context.info().error_estimate;
  Leading<Scalar> first;
  if (is_symmetric || !suits_squares(job)) first = by_recurrence(allows_squares(job));
  if (first.values.size() == job.count) return as_triplets(std::move(first), context);
  auto found = leading_by_squares(op, quick_square(a, op, job, context), std::move(first),
                                  job.count, short_basis_vectors(job), context);
  if (!found) context.info().error_estimate = error;
  return as_triplets(found ? *std::move(found) : by_recurrence(false), context);
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::triplets(Operator<Scalar> op, const Job& job,
                                                    double /*squares*/, Context& context) {
  begin(job, context);
  return restarted_triplets<Scalar>(std::move(op), nullptr, false, job, context);
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                               Context& context) {
  begin(job, context);
  return on_hankel_form(a, [&](const AnyMatrix<Scalar>& b) {
    return restarted_triplets(b.make_operator(), b.template as<Hankel>(), b.is_symmetric(), job,
                              context);
  });
}

template <class Scalar>
TakagiResult RestartedMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  begin(job, context);
  Leading<Scalar> found = leading_for(a.make_operator(), {Symmetry::symmetric}, job, context);
  reorder_columns<Scalar>(found.left, sort_by_modulus(found.values));
  return takagi_of(found.values, std::move(found.left));
}

template <class Scalar>
Eigenpairs<Scalar> RestartedMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                                 Context& context) {
  begin(job, context);
  const Index k = depth_of(job);
  const double sign = k > 0 ? 1 : -1;
  Leading<Scalar> found = leading_for(a.make_operator(), {Symmetry::hermitian, sign}, job, context);
  return {.values = sign * found.values,
          .vectors = std::move(found.left),
          .first = k > 0 ? a.rows() - k : 0,
          .norm = found.norm};
}

ISODIAG_METHOD(RestartedMethod);

}  // namespace isodiag::detail
