// The answers of the band method.
#pragma once

#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/band/banded_toeplitz.hpp"
#include "isodiag/planning/methods/band.hpp"
#include "isodiag/planning/methods/chase_answers.hpp"

namespace isodiag::detail {

template <class Scalar>
Diagonals band_form(const AnyMatrix<Scalar>& a, Context& context) {
  const Toeplitz<Scalar>& t = *a.template as<Toeplitz>();
  return reduce_banded_toeplitz(divided(t.first_column(), a.scale()), Access::bandwidth(t),
                                context);
}

template <class Scalar>
Eigenpairs<Scalar> BandMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& /*job*/,
                                            Context& context) {
  return chased_spectrum<Scalar>(band_form(a, context), context);
}

template <class Scalar>
Tridiagonal<Scalar> BandMethod<Scalar>::reduce(const AnyMatrix<Scalar>& a, const Job& /*job*/,
                                               const Vector<Scalar>& /*start*/, Context& context) {
  return chased_form<Scalar>(band_form(a, context));
}

ISODIAG_METHOD(BandMethod);

}  // namespace isodiag::detail
