// The answers of the Sturm method.
#pragma once

#include <utility>
#include <vector>

#include "isodiag/algorithms/sturm/real_tridiagonal.hpp"
#include "isodiag/kernels/tridiagonal/eigenvalues.hpp"
#include "isodiag/kernels/tridiagonal/inverse_iteration.hpp"
#include "isodiag/planning/methods/sturm.hpp"

namespace isodiag::detail {

template <class Scalar>
ByIndex SturmMethod<Scalar>::positions(const AnyMatrix<Scalar>& a, const Job& job,
                                       Context& context) {
  if (job.counted) return *job.counted;
  return resolve(job.subset, a.rows(), [&](const Vector<double>& ends) {
    return RealTridiagonal(a).count(divided(ends, a.scale()), true, context);
  });
}

template <class Scalar>
Eigenpairs<Scalar> SturmMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  Context quiet = context.quiet();
  const ByIndex range = positions(a, job, quiet);
  const Index wanted = range.last - range.first + 1;
  const RealTridiagonal t(a);
  Eigenpairs<Scalar> pairs{
      .values = Vector<double>::Zero(wanted), .first = range.first, .norm = t.norm, .is_cut = true};
  if (t.norm == 0 || wanted == 0) {
    if (job.vectors) pairs.vectors.setIdentity(a.rows(), wanted);
    return pairs;
  }
  context.begin_stage(job.vectors ? 0.2 : 1);
  // Inverse iteration needs accurate values, whatever the tolerance.
  pairs.values =
      sturm_eigenvalues(t.counter, range.first, range.last, job.vectors ? 0 : job.tol, context);
  if (job.vectors) {
    context.begin_stage(1);
    Matrix<double> vectors =
        TridiagonalEigenvectors(t.diagonal, t.offdiagonal, pairs.values, t.norm, context).solve();
    if constexpr (is_complex<Scalar>) {
      pairs.vectors = vectors.cast<Complex>();
    } else {
      pairs.vectors = std::move(vectors);
    }
  }
  return pairs;
}

template <class Scalar>
std::vector<Index> SturmMethod<Scalar>::count(const AnyMatrix<Scalar>& a, const Job& /*job*/,
                                              const Vector<double>& below, Context& context) {
  context.begin_stage(1);
  return RealTridiagonal(a).count(below, false, context);
}

ISODIAG_METHOD(SturmMethod);

}  // namespace isodiag::detail
