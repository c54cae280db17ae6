// The answers of the band method.
#pragma once

#include "isodiag/band/band_method.hpp"
#include "isodiag/band/banded_toeplitz.hpp"
#include "isodiag/band/chase_answers.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

template <class Scalar>
Tridiagonal<double> band_form(const AnyMatrix<Scalar>& a, Context& context) {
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
