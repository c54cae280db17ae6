// The answers of the Durbin method.
#pragma once

#include <algorithm>
#include <variant>
#include <vector>

#include "isodiag/algorithms/durbin/counting.hpp"
#include "isodiag/algorithms/durbin/eigenvalues.hpp"
#include "isodiag/algorithms/durbin/eigenvectors.hpp"
#include "isodiag/planning/methods/durbin.hpp"

namespace isodiag::detail {

// Those of the subset. They are none if last < first.
template <class Scalar>
ByIndex durbin_positions(ShiftedToeplitz<Scalar>& t, const Job& job, Context& context) {
  return resolve(job.subset, t.size(), [&](const Vector<double>& ends) {
    Context quiet = context.quiet();
    return count_below(t, divided(ends, t.scale()), Ties::included, quiet);
  });
}

template <class Scalar>
ByIndex DurbinMethod<Scalar>::positions(const AnyMatrix<Scalar>& a, const Job& job,
                                        Context& context) {
  ShiftedToeplitz<Scalar> t(*a.template as<Toeplitz>(), context);
  return durbin_positions(t, job, context);
}

template <class Scalar>
Eigenpairs<Scalar> DurbinMethod<Scalar>::eigh(const AnyMatrix<Scalar>& a, const Job& job,
                                              Context& context) {
  count_budget_in_passes(job, context);
  ShiftedToeplitz<Scalar> t(*a.template as<Toeplitz>(), context);
  const ByIndex range = durbin_positions(t, job, context);
  // Its price rested on an estimate of how many values an interval holds.
  Job counted = job;
  counted.count = range.last - range.first + 1;
  if (counted.count > job.count && context.budget().is_below(passes(counted) * budget_share)) {
    throw ConvergenceError("the interval holds many eigenvalues; use another method");
  }
  context.begin_stage(job.vectors ? 0.5 : 1);
  // The brackets are the whole error, so the norm is left at zero. Inverse iteration needs accurate
  // values, whatever the tolerance.
  Eigenpairs<Scalar> pairs{
      .values = durbin_eigenvalues(t, range.first, range.last, job.vectors ? 0 : job.tol, context),
      .first = range.first,
      .is_cut = true};
  if (job.vectors) {
    context.begin_stage(1);
    pairs.vectors = ToeplitzEigenvectors(t, pairs.values, context).solve();
  }
  return pairs;
}

template <class Scalar>
std::vector<Index> DurbinMethod<Scalar>::count(const AnyMatrix<Scalar>& a, const Job& job,
                                               const Vector<double>& below, Context& context) {
  count_budget_in_passes(job, context);
  ShiftedToeplitz<Scalar> t(*a.template as<Toeplitz>(), context);
  return count_below(t, below, Ties::excluded, context);
}

ISODIAG_METHOD(DurbinMethod);

}  // namespace isodiag::detail
