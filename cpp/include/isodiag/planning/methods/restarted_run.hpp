// The answers of the restarted method. Each takes the recurrence with the most symmetry.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <utility>

#include "isodiag/algorithms/lanczos/restarted/leading.hpp"
#include "isodiag/algorithms/lanczos/restarted/squared.hpp"
#include "isodiag/planning/methods/orientation.hpp"
#include "isodiag/planning/methods/restarted.hpp"

namespace isodiag::detail {

// For any recurrence without a border.
template <class Scalar>
Leading<Scalar> leading_for(Operator<Scalar> op, Recurrence recurrence, const Job& job,
                            Context& context) {
  if (recurrence.symmetry == Symmetry::none && suits_squares(job)) {
    auto found = leading_by_squares(op, job.count, short_basis_vectors(job), context);
    if (found) return *std::move(found);
  }
  const LeadingTask task{recurrence, std::abs(depth_of(job)), basis_vectors(job)};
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

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::triplets(Operator<Scalar> op, const Job& job,
                                                    double /*squares*/, Context& context) {
  begin(job, context);
  return as_triplets(leading_for(std::move(op), {}, job, context), context);
}

template <class Scalar>
SVDResult<Scalar> RestartedMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                               Context& context) {
  begin(job, context);
  return on_hankel_form(a, [&](const AnyMatrix<Scalar>& b) {
    std::optional<Leading<Scalar>> found;
    if (suits_border(job) && b.structure() == Structure::hankel) {
      found = leading_with_border(*b.template as<Hankel>(), job, context);
    }
    const Recurrence recurrence{b.is_symmetric() ? Symmetry::symmetric : Symmetry::none};
    if (!found) found = leading_for(b.make_operator(), recurrence, job, context);
    return as_triplets(*std::move(found), context);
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
