// Eigenvalues `first` to `last` of a real symmetric tridiagonal matrix, ascending, to a few
// rounding errors of its norm, in O(n) operations each: bisection on Sturm counts, with ranges of
// indices on threads. A small matrix is faster by QR.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/tridiagonal/bisection.hpp"
#include "isodiag/kernels/tridiagonal/sturm.hpp"
#include "isodiag/kernels/tridiagonal/symmetric_qr.hpp"

namespace isodiag::detail {

inline constexpr Index least_for_bisection = 300;

ISODIAG_LAZY
Vector<double> sturm_eigenvalues(const SturmCounter& counter, Index first, Index last, double tol,
                                 Context& context) {
  constexpr Index task_values = 256;
  const double extent = std::max(counter.highest(), -counter.lowest());
  const double target = std::max(epsilon, tol / 32) * extent;
  context.info().error_estimate += target * counter.scale();
  Vector<double> values(last - first + 1);
  context.for_long_pieces(
      values.size(), task_values, [&](Index begin, Index size, const auto& checkpoint) {
        Context own({.workers = 1});
        Bisection bisection({.first = first + begin,
                             .last = first + begin + size - 1,
                             .order = counter.size(),
                             .lowest = counter.lowest(),
                             .highest = counter.highest(),
                             .target = target,
                             .least_shifts = 12},
                            own);
        values.segment(begin, size) =
            bisection.solve([&](const std::vector<double>& shifts, Precision /*precision*/) {
              checkpoint();
              return counter.count(shifts);
            });
        context.advance_shared(size, values.size());
      });
  std::ranges::sort(values);
  return values * counter.scale();
}

// The entries must be far from overflow and underflow.
ISODIAG_LAZY
Vector<double> tridiagonal_eigenvalues(const Vector<double>& diagonal,
                                       const Vector<double>& offdiagonal, Context& context) {
  const Index n = diagonal.size();
  const double threshold = deflation_threshold(diagonal, offdiagonal);
  Vector<double> values = diagonal;
  // The errors of the blocks do not add up.
  double& error = context.info().error_estimate;
  const double error_before = error;
  double worst = error;
  for (Index first = 0, size = 0; first < n; first += size) {
    size = unreduced_size(offdiagonal, first, threshold);
    if (size == 1) continue;
    const Vector<double> d = diagonal.segment(first, size);
    const Vector<double> e = offdiagonal.segment(first, size - 1);
    context.begin_stage(static_cast<double>(size) / static_cast<double>(n - first));
    Matrix<double> none;
    error = error_before;
    values.segment(first, size) =
        size < least_for_bisection
            ? symmetric_qr(d, e, none, context)
            : sturm_eigenvalues(SturmCounter(d, e), 0, size - 1, context.options().tol, context);
    worst = std::max(worst, error);
  }
  error = worst;
  std::ranges::sort(values);
  return values;
}

ISODIAG_SHARED(kernels, sturm_eigenvalues<>);
ISODIAG_SHARED(kernels, tridiagonal_eigenvalues<>);

}  // namespace isodiag::detail
