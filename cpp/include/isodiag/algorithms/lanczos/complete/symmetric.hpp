// The complete factorisation A / scale = Q diag(values) Q^T of a symmetric matrix, shared by svd,
// takagi and eigh (Luk and Qiao, "A Fast Singular Value Algorithm for Hankel Matrices", Algorithm
// 5).
#pragma once

#include <complex>
#include <utility>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/lanczos/complete/tridiagonalization.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/tridiagonal/factorization.hpp"

namespace isodiag::detail {

// A tridiagonal matrix needs only the diagonal Q that makes its off-diagonal real.
template <class Scalar>
TridiagonalForm<Scalar> form_of_tridiagonal(const Tridiagonal<Scalar>& a, bool vectors) {
  const double scale = Access::scale(a);
  const Index n = a.rows();
  const Vector<Scalar> couplings = divided(a.offdiagonal(), scale);
  TridiagonalForm<Scalar> form{
      .diagonal = divided(a.diagonal(), scale), .offdiagonal = couplings.real(), .basis = {}};
  Vector<Scalar> phases = Vector<Scalar>::Ones(n);
  if constexpr (is_complex<Scalar>) {
    for (Index j = 1; j < n; ++j)
      phases[j] = phase(times_conj(phase(couplings[j - 1]), phases[j - 1]));
    form.diagonal.array() *= phases.conjugate().array().square();
    form.offdiagonal = couplings.cwiseAbs();
  }
  if (vectors) form.basis = phases.asDiagonal();
  return form;
}

template <class Scalar>
SymmetricFactors<Scalar> factor_symmetric(const AnyMatrix<Scalar>& a, RankForecast forecast,
                                          Context& context) {
  const bool vectors = context.options().vectors;
  if (const auto* k = a.template as<Tridiagonal>()) {
    return factor_tridiagonal(form_of_tridiagonal(*k, vectors), context);
  }
  context.begin_stage(vectors ? 0.3 : 0.75);
  return factor_tridiagonal(
      lanczos_tridiagonalize<Scalar>(a, antilinear, {}, std::move(forecast), context), context);
}

// A / scale = Q diag(values) Q^H for a Hermitian matrix.
template <class Scalar>
SymmetricFactors<Scalar> factor_hermitian(const AnyMatrix<Scalar>& a, RankForecast forecast,
                                          Context& context) {
  if constexpr (is_complex<Scalar>) {
    context.begin_stage(0.5);
    TridiagonalForm<Scalar> form =
        lanczos_tridiagonalize<Scalar>(a, plain, {}, std::move(forecast), context);
    if (!context.options().vectors) {
      return {.values = tridiagonal_eigenvalues(form.diagonal.real(), form.offdiagonal, context),
              .vectors = {}};
    }
    context.begin_stage(1);
    return {.values = symmetric_qr(form.diagonal.real(), form.offdiagonal,
                                   real_view<Scalar>(form.basis), context),
            .vectors = std::move(form.basis)};
  } else {
    return factor_symmetric(a, std::move(forecast), context);
  }
}

}  // namespace isodiag::detail
