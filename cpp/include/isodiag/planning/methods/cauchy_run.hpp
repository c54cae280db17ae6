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
Index CauchyMethod<Scalar>::sampled_rank(const AnyMatrix<Scalar>& a, const Job& job,
                                         Context& context) {
  const Hankel<Scalar>& whole = a.hankel_form();
  const auto rank_of = [&](const Hankel<Scalar>& h, Index side) {
    const CauchyProblem problem(h, context);
    const CauchyKernel kernel(problem.series, side, context);
    const FourierBasis basis = job.has_halves() ? FourierBasis::cosines : natural_basis<Scalar>;
    // At the middle, the even and the odd half would show no rank at all.
    return rank_at_cut(CauchyMatrix<Scalar>(kernel, basis), side / 4, problem.allowed);
  };
  // Noise shows in a small block already. A symmetric matrix gives a symmetric one.
  Job block = job;
  const Index side = block.short_side = 256;
  if (job.short_side > 8 * side) {
    const Vector<Scalar>& series = whole.series();
    const Vector<Scalar> middle = series.segment(series.size() / 2 - side + 1, 2 * side - 1);
    const auto rank = static_cast<double>(rank_of(Hankel<Scalar>::from_series(middle), side));
    if (rank > 0.75 * rank_of_noise(block)) return std::lround(rank_of_noise(job));
  }
  return rank_of(whole, job.short_side);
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
