// G = F F^H + E by Cholesky's method with pivoting, at 106 bits and in O(L^2 rank) operations. If
// G = A A^H, then F, rounded to doubles, has the singular values and left vectors of A to within
// the square root of the trace of E and a rounding error of the norm.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "isodiag/algorithms/gram/lag_matrix.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// It stops when that root is at most `level` times the norm, and adds it to the error estimate. F
// is square, and its other columns are zero.
template <class Scalar>
Matrix<Scalar> cholesky_factor(WideTriangle<Scalar> g, double level, Context& context) {
  const Index n = g.order();
  Matrix<Scalar> factor = Matrix<Scalar>::Zero(n, n);
  std::vector<Index> left(n);  // The rows not yet eliminated, ascending.
  std::iota(left.begin(), left.end(), 0);
  std::vector<WideScalar<Scalar>> column(n);
  const auto diagonal = [&](Index i) { return g(i, i).part[0].rounded(); };
  double square = 0;  // Of the norm, from below.
  for (Index step = 0; step < n; ++step) {
    double trace = 0;
    for (const Index i : left) trace += std::max(diagonal(i), 0.0);
    if (trace <= abs2(level) * square) {
      context.info().error_estimate += std::sqrt(trace);
      break;
    }
    const Index pivot = *std::ranges::max_element(left, {}, diagonal);
    const Wide length = square_root(g(pivot, pivot).part[0]);
    std::erase(left, pivot);
    factor(pivot, step) = length.rounded();
    for (const Index i : left) {
      column[i] = i > pivot ? g(i, pivot) : g(pivot, i).conjugate();
      for (Wide& part : column[i].part) part = part / length;
      factor(i, step) = column[i].rounded();
    }
    square = std::max(square, factor.col(step).squaredNorm());
    const Index size = std::ssize(left);
    context.for_pieces(size, 1 + 8192 / (size + 1), [&](Index first, Index count) {
      [[maybe_unused]] const FlushSubnormals flush;
      for (Index c = first; c < first + count; ++c) {
        const WideScalar<Scalar> multiple = column[left[c]];
        WideScalar<Scalar>* entries = &g(left[c], left[c]);
        for (Index r = c; r < size; ++r)
          entries[left[r] - left[c]].subtract(column[left[r]], multiple);
      }
    });
    context.advance(step + 1, n);
  }
  return factor;
}

}  // namespace isodiag::detail
