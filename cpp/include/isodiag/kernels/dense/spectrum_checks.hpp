// Checks of the values that LAPACK returns for a dense matrix of norm about one, in O(n^2)
// operations. Eigenvalues come ascending, and singular values descending.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The sum of term(i) over [first, last), by halves, so that its rounding hardly grows.
template <class Term>
double pairwise_sum(Index first, Index last, const Term& term) {
  if (last - first > 16) {
    const Index middle = (first + last) / 2;
    return pairwise_sum(first, middle, term) + pairwise_sum(middle, last, term);
  }
  double sum = 0;
  for (Index i = first; i < last; ++i) sum += term(i);
  return sum;
}

// The 2-norm that the values' errors must have, over the contract's bound on one. Their squares
// must add up to those of the entries m(i, j), and eigenvalues to the trace.
template <class Entries>
double misfit_of(const Entries& m, Index rows, Index cols, const Vector<double>& values,
                 bool are_eigenvalues) {
  const Index count = values.size();
  const double square = pairwise_sum(0, count, [&](Index i) { return abs2(values[i]); });
  const double expected = pairwise_sum(0, rows, [&](Index i) {
    return pairwise_sum(0, cols, [&](Index j) { return abs2(m(i, j)); });
  });
  double gap = std::abs(square - expected) / (square > 0 ? 2 * std::sqrt(square) : 1);
  if (are_eigenvalues) {
    const double trace = pairwise_sum(0, count, [&](Index i) { return std::real(m(i, i)); });
    gap +=
        std::abs(pairwise_sum(0, count, [&](Index i) { return values[i]; }) - trace) / root(count);
  }
  const double norm = std::max(std::abs(values[0]), std::abs(values[count - 1]));
  return gap == 0 ? 0 : gap / (allowed_error(std::max(rows, cols)) * norm);
}

// Whether the Hermitian driver without vectors may have gathered more rounding than is allowed. Its
// sweeps converge slowly on two tight clusters that lie far apart, and move single values by
// hundreds of epsilon.
inline bool has_distant_clusters(const Vector<double>& values) {
  const Index n = values.size();
  const Index members = std::max<Index>(n / 10, 4);
  const double norm = std::max(-values[0], values[n - 1]);
  double lowest = std::numeric_limits<double>::infinity();
  for (Index i = 0; i + members < n; ++i) {
    if (!(values[i + members] - values[i] < norm / 100)) continue;
    lowest = std::min(lowest, values[i]);
    if (values[i] - lowest > norm / 2) return true;
  }
  return false;
}

// Whether the SVD without vectors may have lost more than the contract allows for the longer side
// n. It takes values for equal that are 200 epsilon apart.
inline bool may_be_merged(const Vector<double>& values, Index n) {
  if (allowed_error(n) >= 120 * epsilon) return false;
  for (Index i = 1; i < values.size() && values[i] > values[0] / 3; ++i) {
    if (values[i - 1] - values[i] < 500 * epsilon * values[0]) return true;
  }
  return false;
}

}  // namespace isodiag::detail
