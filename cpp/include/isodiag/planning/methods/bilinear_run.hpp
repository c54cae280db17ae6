// The answers of the bilinear method.
#pragma once

#include <cmath>
#include <utility>

#include "isodiag/algorithms/bilinear/eigensystem.hpp"
#include "isodiag/planning/methods/bilinear.hpp"

namespace isodiag::detail {

template <class Scalar>
EstimatedPairs BilinearMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                           Context& context) {
  if constexpr (is_complex<Scalar>) {
    if (job.is_orthogonal) context.budget() = {};  // No other method is sure of X^T X = I.
    if (context.options().impatient) context.budget() = Budget(0);
    BilinearForm given;
    if (const auto* k = a.template as<Tridiagonal>()) {
      given = {.diagonal = divided(k->diagonal(), a.scale()),
               .offdiagonal = divided(k->offdiagonal(), a.scale()),
               .basis = {}};
    }
    return BilinearSolver(a, context).solve(std::move(given), job.is_orthogonal);
  } else {
    refuse_method();
  }
}

template <class Scalar>
Tridiagonal<Scalar> BilinearMethod<Scalar>::reduce(const AnyMatrix<Scalar>& a, const Job& /*job*/,
                                                   const Vector<Scalar>& start, Context& context) {
  if constexpr (is_complex<Scalar>) {
    require(start.size() == 0 || start.squaredNorm() <=
                                     largest_condition * std::abs(start.cwiseProduct(start).sum()),
            "start is isotropic: the sum of its squares must not vanish");
    BilinearForm form = BilinearSolver(a, context).tridiagonalize(start);
    return {std::move(form.diagonal), std::move(form.offdiagonal)};
  } else {
    refuse_method();
  }
}

ISODIAG_METHOD(BilinearMethod);

}  // namespace isodiag::detail
