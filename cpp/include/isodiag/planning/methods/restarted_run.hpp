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
Leading<Scalar> leading_for(Operator<Scalar>& op, Recurrence recurrence, const Job& job,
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
                                                   Context& context) {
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
       .is_tall = a.rows() > n},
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

// The triplets of an operator without symmetry, which may be that of a Hankel matrix. The squares
// take over from Golub and Kahan's recurrence if that ends early, and hand back if they fail.
template <class Scalar>
Leading<Scalar> leading_without_symmetry(Operator<Scalar>& op, const Hankel<Scalar>* a,
                                         const Job& job, Context& context) {
  const double error = context.info().error_estimate;
  Leading<Scalar> first;
  if (!suits_squares(job)) first = leading_for(op, {}, job, context, allows_squares(job));
  if (first.values.size() == job.count) return first;
  auto found = leading_by_squares(op, quick_square(a, op, job, context), std::move(first),
                                  job.count, short_basis_vectors(job), context);
  if (found) return *std::move(found);
  context.info().error_estimate = error;
  return leading_for(op, {}, job, context);
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::triplets(Operator<Scalar> op, const Job& job,
                                                    double /*squares*/, Context& context) {
  begin(job, context);
  return as_triplets(leading_without_symmetry<Scalar>(op, nullptr, job, context), context);
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                               Context& context) {
  begin(job, context);
  return on_hankel_form(a, [&](const AnyMatrix<Scalar>& b) {
    const Hankel<Scalar>* plain_form = b.template as<Hankel>();
    std::optional<Leading<Scalar>> found;
    if (suits_border(job) && plain_form != nullptr)
      found = leading_with_border(*plain_form, job, context);
    if (found) return as_triplets(*std::move(found), context);
    Operator<Scalar> op = b.make_operator();
    return as_triplets(b.is_symmetric() ? leading_for(op, {Symmetry::symmetric}, job, context)
                                        : leading_without_symmetry(op, plain_form, job, context),
                       context);
  });
}

template <class Scalar>
TakagiResult RestartedMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  begin(job, context);
  Operator<Scalar> op = a.make_operator();
  Leading<Scalar> found = leading_for(op, {Symmetry::symmetric}, job, context);
  reorder_columns<Scalar>(found.left, sort_by_modulus(found.values));
  return takagi_of(found.values, std::move(found.left));
}

template <class Scalar>
Eigenpairs<Scalar> RestartedMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                                 Context& context) {
  begin(job, context);
  const Index k = depth_of(job);
  const double sign = k > 0 ? 1 : -1;
  Operator<Scalar> op = a.make_operator();
  Leading<Scalar> found = leading_for(op, {Symmetry::hermitian, sign}, job, context);
  return {.values = sign * found.values,
          .vectors = std::move(found.left),
          .first = k > 0 ? a.rows() - k : 0,
          .norm = found.norm};
}

ISODIAG_METHOD(RestartedMethod);

}  // namespace isodiag::detail
