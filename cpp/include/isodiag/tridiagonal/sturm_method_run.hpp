// The answers of the Sturm method.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "isodiag/core/scaling.hpp"
#include "isodiag/tridiagonal/eigenvalues.hpp"
#include "isodiag/tridiagonal/inverse_iteration.hpp"
#include "isodiag/tridiagonal/sturm.hpp"
#include "isodiag/tridiagonal/sturm_method.hpp"

namespace isodiag::detail {

// A Hermitian one is real. This is divided by its scale.
struct RealTridiagonal {
  template <class Scalar>
  explicit RealTridiagonal(const AnyMatrix<Scalar>& a)
      : diagonal(divided<double>(a.template as<Tridiagonal>()->diagonal().real(), a.scale())),
        offdiagonal(divided<double>(a.template as<Tridiagonal>()->offdiagonal().real(), a.scale())),
        norm(std::max(largest_part(diagonal), largest_part(offdiagonal))),
        counter(diagonal, offdiagonal) {}

  // Counts the eigenvalues below each shift, and if `with_ties` those within rounding error of it.
  std::vector<Index> count(const Vector<double>& shifts, bool with_ties, Context& context) const {
    const Index n = diagonal.size();
    const double margin = (with_ties ? 8 : -8) * epsilon * norm;
    std::vector<Index> counts(shifts.size());
    context.for_pieces(shifts.size(), 12 * (1 + 65536 / n), [&](Index first, Index size) {
      std::vector<double> trials(size);
      for (Index i = 0; i < size; ++i) {
        trials[i] =
            std::clamp((shifts[first + i] + margin) / counter.scale(),
                       2 * std::min(counter.lowest(), -1.0), 2 * std::max(counter.highest(), 1.0));
      }
      const std::vector<Count> results = counter.count(trials);
      for (Index i = 0; i < size; ++i) {
        const bool is_above_zero = with_ties ? shifts[first + i] >= 0 : shifts[first + i] > 0;
        counts[first + i] = norm > 0 ? results[i].below : is_above_zero ? n : 0;
      }
      context.advance_shared(size, shifts.size());
    });
    return counts;
  }

  Vector<double> diagonal;
  Vector<double> offdiagonal;
  double norm;  // From below.
  SturmCounter counter;
};

template <class Scalar>
void SturmMethod<Scalar>::look(const AnyMatrix<Scalar>& a, Job& job, Context& context) {
  const ByIndex range = resolve(job.subset, a.rows(), [&](const Vector<double>& ends) {
    return RealTridiagonal(a).count(divided(ends, a.scale()), true, context);
  });
  job.counted = range;
  job.count = range.last - range.first + 1;
}

template <class Scalar>
Eigenpairs<Scalar> SturmMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                             Context& context) {
  Job own = job;
  Context quiet = context.quiet();
  if (!job.counted) look(a, own, quiet);
  const ByIndex range = own.counted.value_or(ByIndex{});
  const RealTridiagonal t(a);
  Eigenpairs<Scalar> pairs{.values = Vector<double>::Zero(own.count),
                           .first = range.first,
                           .norm = t.norm,
                           .is_cut = true};
  if (t.norm == 0 || own.count == 0) {
    if (job.vectors) pairs.vectors.setIdentity(a.rows(), own.count);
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
std::vector<Index> SturmMethod<Scalar>::count(const AnyMatrix<Scalar>& a,
                                              const Vector<double>& below, Context& context) {
  context.begin_stage(1);
  return RealTridiagonal(a).count(below, false, context);
}

ISODIAG_METHOD(SturmMethod);

}  // namespace isodiag::detail
