// The answers of the two rational methods.
#pragma once

#include <utility>

#include "isodiag/algorithms/rational/givens_weight.hpp"
#include "isodiag/algorithms/rational/quasiseparable.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/planning/methods/chase_answers.hpp"
#include "isodiag/planning/methods/rational.hpp"

namespace isodiag::detail {

template <Method Which, class Scalar>
Diagonals rational_form(const AnyMatrix<Scalar>& a, Context& context) {
  const auto reduce =
      Which == Method::quasiseparable ? reduce_quasiseparable : reduce_givens_weight;
  context.begin_stage(0.5);
  BandMatrix<double> band = reduce(*a.symbol(), a.scale(), a.rows(), context);
  context.begin_stage(0.7);
  return band_to_tridiagonal(std::move(band), context);
}

template <class Scalar, Method Which>
Eigenpairs<Scalar> RationalMethod<Scalar, Which>::eigh(const AnyMatrix<Scalar>& a,
                                                       const Job& /*job*/, Context& context) {
  return chased_spectrum<Scalar>(rational_form<Which>(a, context), context);
}

template <class Scalar, Method Which>
Tridiagonal<Scalar> RationalMethod<Scalar, Which>::reduce(const AnyMatrix<Scalar>& a,
                                                          const Job& /*job*/,
                                                          const Vector<Scalar>& /*start*/,
                                                          Context& context) {
  return chased_form<Scalar>(rational_form<Which>(a, context));
}

ISODIAG_METHOD(RationalMethod, Method::quasiseparable);
ISODIAG_METHOD(RationalMethod, Method::givens_weight);

}  // namespace isodiag::detail
