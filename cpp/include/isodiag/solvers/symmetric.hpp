// The complete factorisation A / scale = Q diag(values) Q^T of a symmetric matrix, shared by svd,
// takagi and eigh (Luk and Qiao, "A Fast Singular Value Algorithm for Hankel Matrices", Algorithm
// 5).
#pragma once

#include <complex>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/lanczos/tridiagonalization.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/tridiagonal/factorization.hpp"

namespace isodiag::detail {

template <class Structured, class Scalar>
SymmetricFactors<Scalar> factor_symmetric(const Structured& /*a*/, Operator<Scalar>& op,
                                          Context& context) {
  context.begin_stage(context.options().vectors ? 0.3 : 0.75);
  return factor_tridiagonal(lanczos_tridiagonalize<Scalar>(op, antilinear, {}, context), context);
}

// A tridiagonal matrix needs only the diagonal Q that makes its off-diagonal real.
template <class Scalar>
SymmetricFactors<Scalar> factor_symmetric(const Tridiagonal<Scalar>& a, Operator<Scalar>& op,
                                          Context& context) {
  const Index n = a.rows();
  const Vector<Scalar> couplings = divided(a.offdiagonal(), op.scale());
  TridiagonalForm<Scalar> form{
      .diagonal = divided(a.diagonal(), op.scale()), .offdiagonal = couplings.real(), .basis = {}};
  Vector<Scalar> phases = Vector<Scalar>::Ones(n);
  if constexpr (is_complex<Scalar>) {
    for (Index j = 1; j < n; ++j)
      phases[j] = phase(times_conj(phase(couplings[j - 1]), phases[j - 1]));
    form.diagonal.array() *= phases.conjugate().array().square();
    form.offdiagonal = couplings.cwiseAbs();
  }
  if (context.options().vectors) form.basis = phases.asDiagonal();
  return factor_tridiagonal(std::move(form), context);
}

// A / scale = Q diag(values) Q^H for a Hermitian matrix.
template <class Structured, class Scalar>
SymmetricFactors<Scalar> factor_hermitian(const Structured& a, Operator<Scalar>& op,
                                          Context& context) {
  if constexpr (is_complex<Scalar>) {
    context.begin_stage(0.5);
    TridiagonalForm<Scalar> form = lanczos_tridiagonalize<Scalar>(op, plain, {}, context);
    context.begin_stage(1);
    return {.values = symmetric_qr(form.diagonal.real(), form.offdiagonal,
                                   real_view<Scalar>(form.basis), context),
            .vectors = std::move(form.basis)};
  } else {
    return factor_symmetric(a, op, context);
  }
}

}  // namespace isodiag::detail
