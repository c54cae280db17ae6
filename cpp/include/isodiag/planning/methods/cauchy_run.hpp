// The answers of the Cauchy method.
#pragma once

#include "isodiag/algorithms/cauchy/spectrum.hpp"
#include "isodiag/planning/methods/cauchy.hpp"

namespace isodiag::detail {

// call(matrix) for a Hankel or a Toeplitz matrix.
template <class Scalar, class Call>
auto with_series(const AnyMatrix<Scalar>& a, const Call& call) {
  const Toeplitz<Scalar>* t = a.template as<Toeplitz>();
  return t == nullptr ? call(*a.template as<Hankel>()) : call(*t);
}

template <class Scalar>
void CauchyMethod<Scalar>::look(const AnyMatrix<Scalar>& a, Job& job, Context& context) {
  const Toeplitz<Scalar>* t = a.template as<Toeplitz>();
  const CauchyProblem problem(t == nullptr ? *a.template as<Hankel>() : t->reversed_columns(),
                              context);
  const CauchyKernel kernel(problem.series, job.short_side, context);
  const FourierBasis basis = job.has_halves() ? FourierBasis::cosines : natural_basis<Scalar>;
  job.cauchy_rank = guess_rank(CauchyMatrix<Scalar>(kernel, basis), problem.allowed, context, 1);
}

template <class Scalar>
SVDResult<Scalar> CauchyMethod<Scalar>::svd(const AnyMatrix<Scalar>& a, const Job& job,
                                            Context& context) {
  const Vector<double> values =
      with_series(a, [&](const auto& typed) { return cauchy_singular_values(typed, context); });
  return {.U = {}, .S = values.head(job.count), .Vh = {}, .info = {}};
}

template <class Scalar>
Eigenpairs<Scalar> CauchyMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& /*job*/,
                                              Context& context) {
  return whole_spectrum<Scalar>(
      with_series(a, [&](const auto& typed) { return cauchy_eigenvalues(typed, context); }));
}

ISODIAG_METHOD(CauchyMethod);

}  // namespace isodiag::detail
