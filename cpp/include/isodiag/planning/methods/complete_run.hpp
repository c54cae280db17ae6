// The answers of the complete Lanczos method. A square matrix goes through its symmetric
// factorisation, which takes half the products, and any other through a bidiagonalisation.
#pragma once

#include <utility>

#include "isodiag/algorithms/lanczos/complete/complete_svd.hpp"
#include "isodiag/algorithms/lanczos/complete/symmetric.hpp"
#include "isodiag/planning/methods/complete.hpp"
#include "isodiag/planning/methods/orientation.hpp"

namespace isodiag::detail {

template <class Scalar>
void keep_columns(Matrix<Scalar>& matrix, Index count) {
  if (matrix.size() > 0) matrix.conservativeResize(Eigen::NoChange, count);
}

// What is already spent is no reason to stop.
template <class Scalar>
RankForecast CompleteMethod<Scalar>::forecast_for(const Job& job, double squares,
                                                  Context& context) {
  if (!job.is_gamble) return RankForecast(job.short_side);
  return {job.short_side, most_steps(job), squares, [job, &context](double done, double steps) {
            const double share = orthogonalised_share(context.info());
            return !context.budget().is_below(cost_at_rank(job, {}, steps, share).seconds -
                                              cost_at_rank(job, {}, done, share).seconds);
          }};
}

template <class Scalar>
SVDResult<Scalar> CompleteMethod<Scalar>::triplets(Operator<Scalar> op, const Job& job,
                                                   double squares, Context& context) {
  return on_tall_form(std::move(op), [&](Operator<Scalar>& tall) {
    return complete_svd(tall, job.count, forecast_for(job, squares, context), context);
  });
}

template <class Scalar>
SVDResult<Scalar> CompleteMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                              Context& context) {
  return on_hankel_form(a, [&](const AnyMatrix<Scalar>& b) -> SVDResult<Scalar> {
    if (!b.is_symmetric()) return triplets(b.make_operator(), job, b.sum_of_squares(), context);
    SymmetricFactors<Scalar> factors =
        factor_symmetric(b, forecast_for(job, b.sum_of_squares(), context), context);
    keep_columns(factors.vectors, job.count);
    RowMajorMatrix<Scalar> vh = factors.vectors.transpose();
    for (Index i = 0; i < vh.rows(); ++i) {
      if (factors.values[i] < 0) vh.row(i) *= -1;
    }
    return {.U = std::move(factors.vectors),
            .S = factors.values.head(job.count).cwiseAbs(),
            .Vh = std::move(vh),
            .info = {}};
  });
}

template <class Scalar>
TakagiResult CompleteMethod<Scalar>::takagi(const AnyMatrix<Scalar>& a, const Job& job,
                                            Context& context) {
  SymmetricFactors<Scalar> factors =
      factor_symmetric(a, forecast_for(job, a.sum_of_squares(), context), context);
  keep_columns(factors.vectors, job.count);
  return takagi_of<Scalar>(factors.values.head(job.count), std::move(factors.vectors));
}

template <class Scalar>
Eigenpairs<Scalar> CompleteMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                                Context& context) {
  SymmetricFactors<Scalar> factors =
      factor_hermitian(a, forecast_for(job, a.sum_of_squares(), context), context);
  return whole_spectrum(std::move(factors.values), std::move(factors.vectors));
}

template <class Scalar>
Tridiagonal<Scalar> CompleteMethod<Scalar>::reduce(const AnyMatrix<Scalar>& a, const Job& job,
                                                   const Vector<Scalar>& start, Context& context) {
  context.begin_stage(1);
  TridiagonalForm<Scalar> form = lanczos_tridiagonalize(
      a, job.form == Form::hermitian ? plain : antilinear, start, RankForecast(a.rows()), context);
  return {std::move(form.diagonal), form.offdiagonal.template cast<Scalar>()};
}

ISODIAG_METHOD(CompleteMethod);

}  // namespace isodiag::detail
