// From the real tridiagonal form that a chase reaches to the answers of a method.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/divide/last_stage.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/planning/results.hpp"

namespace isodiag::detail {

template <class Scalar>
Eigenpairs<Scalar> chased_spectrum(const Tridiagonal<double>& k, Context& context) {
  return whole_spectrum<Scalar>(reduced_eigenvalues(k.diagonal(), k.offdiagonal(), context));
}

template <class Scalar>
Tridiagonal<Scalar> chased_form(const Tridiagonal<double>& k) {
  return {k.diagonal().cast<Scalar>(), k.offdiagonal().cwiseAbs().cast<Scalar>()};
}

}  // namespace isodiag::detail
