// The answer of Aberth's iteration.
#pragma once

#include "isodiag/algorithms/aberth/spectrum.hpp"
#include "isodiag/planning/methods/aberth.hpp"

namespace isodiag::detail {

template <class Scalar>
EstimatedPairs AberthMethod<Scalar>::eig(const AnyMatrix<Scalar>& a, const Job& job,
                                         Context& context) {
  // Only a wide band gives way because of its time.
  const double step = elimination_seconds(job, {}) * (is_narrow(job) ? 1e-12 : 1);
  context.budget().count_in([step] { return step; });
  const Index n = a.rows();
  const Index d = job.period;
  BandSymbol symbol{Matrix<Complex>::Zero(d, job.lower_band + job.upper_band + 1), job.lower_band};
  for (Index i = 0; i < d; ++i) {
    for (Index k = 0; k <= symbol.width(); ++k) {
      // An entry to the left is read from the first row of its kind that has it.
      const Index row = i + d * std::max<Index>(0, -symbol.block_of(i, k));
      const Index col = row + k - symbol.lower;
      if (row < n && col < n) symbol.entries(i, k) = a(row, col) / a.scale();
    }
  }
  return band_eigenpairs(symbol, n / d, context);
}

ISODIAG_METHOD(AberthMethod);

}  // namespace isodiag::detail
