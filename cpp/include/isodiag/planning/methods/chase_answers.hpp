// From the real tridiagonal form that a chase reaches to the answers of a method.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/kernels/secular/last_stage.hpp"
#include "isodiag/matrices/tridiagonal.hpp"

namespace isodiag::detail {

template <class Scalar>
Eigenpairs<Scalar> chased_spectrum(const Diagonals& k, Context& context) {
  return whole_spectrum<Scalar>(reduced_eigenvalues(k.diagonal, k.offdiagonal, context));
}

template <class Scalar>
Tridiagonal<Scalar> chased_form(const Diagonals& k) {
  return {k.diagonal.cast<Scalar>(), k.offdiagonal.cwiseAbs().cast<Scalar>()};
}

}  // namespace isodiag::detail
