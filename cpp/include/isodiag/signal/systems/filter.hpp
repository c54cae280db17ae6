// A real linear system driven by a record, and the changes of it that best explain a residual.
// Records have a row for each time.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/dense.hpp"

namespace isodiag::detail {

inline Matrix<double> side_by_side(const Matrix<double>& left, const Matrix<double>& right) {
  Matrix<double> both(left.rows(), left.cols() + right.cols());
  std::copy_n(right.data(), right.size(), std::copy_n(left.data(), left.size(), both.data()));
  return both;
}

// y += M x for a small M, given as its transpose. Four rows at a time keep the processor busy.
inline void add_small_product(const Matrix<double>& rows, const double* x, double* y) {
  const Index n = rows.rows();
  const double* m = rows.data();
  Index i = 0;
  for (; i + 4 <= rows.cols(); i += 4, m += 4 * n) {
    std::array<double, 4> sums{y[i], y[i + 1], y[i + 2], y[i + 3]};
    for (Index j = 0; j < n; ++j) {
      sums[0] += m[j] * x[j];
      sums[1] += m[n + j] * x[j];
      sums[2] += m[2 * n + j] * x[j];
      sums[3] += m[3 * n + j] * x[j];
    }
    std::ranges::copy(sums, y + i);
  }
  for (; i < rows.cols(); ++i, m += n) {
    double sum = y[i];
    for (Index j = 0; j < n; ++j) sum += m[j] * x[j];
    y[i] = sum;
  }
}

// What has died away must not linger as subnormal numbers, which are slow.
inline void flush_faded(std::vector<double>& x) {
  for (double& entry : x)
    if (std::abs(entry) < 1e-100) entry = 0;
}

// C x[t], where x[t + 1] = A x[t] + B w[t] from this first state. It may overflow.
inline Matrix<double> filtered(const Matrix<double>& a, const Matrix<double>& b,
                               const Matrix<double>& c, const Matrix<double>& first,
                               const Matrix<double>& w, Context& context) {
  const Index n = a.rows();
  const Matrix<double> step = transpose_of<double>(
      stacked(side_by_side(a, b), side_by_side(c, zeros<double>(c.rows(), b.cols()))));
  Matrix<double> seen(w.rows(), c.rows());
  std::vector<double> now(step.rows());
  std::vector<double> next(step.cols());
  std::copy_n(first.data(), first.size(), now.data());
  for (Index t = 0; t < w.rows(); ++t) {
    for (Index k = 0; k < w.cols(); ++k) now[n + k] = w(t, k);
    std::ranges::fill(next, 0);
    add_small_product(step, now.data(), next.data());
    for (Index i = 0; i < c.rows(); ++i) seen(t, i) = next[n + i];
    std::copy_n(next.data(), n, now.data());
    if (t % 4096 != 255) continue;
    flush_faded(now);
    context.poll();
  }
  return seen;
}

// Of the first state, of the weights of some records in the state, and of those of others in the
// outputs.
struct Changes {
  Matrix<double> first;
  Matrix<double> driving;
  Matrix<double> direct;
};

inline Index count_of_changes(Index states, Index outputs, Index driving, Index direct) {
  return states * (1 + driving) + outputs * direct;
}

// Those whose outputs are nearest to the target, by the normal equations. The outputs of each
// change obey a recursion of their own, so they are formed and summed a stretch at a time.
inline Changes best_changes(const Matrix<double>& a, const Matrix<double>& c,
                            const Matrix<double>& driving, const Matrix<double>& direct,
                            const Matrix<double>& target, Context& context) {
  const Index n = a.rows();
  const Index p = c.rows();
  const Index sources = 1 + driving.cols();
  const Index count = count_of_changes(n, p, driving.cols(), direct.cols());
  const Index stretch = 1 + 500 / p;
  // For each output and source, how that output depends on the source's weights in the state.
  std::vector<double> now(p * sources * n);
  std::vector<double> next(now.size());
  for (Index i = 0; i < p * n; ++i) now[i / n * sources * n + i % n] = c(i / n, i % n);
  Matrix<double> gram = zeros<double>(count + 1, count + 1);
  for (Index first = 0; first < target.rows(); first += stretch) {
    const Index size = std::min(stretch, target.rows() - first);
    Matrix<double> rows = zeros<double>(count + 1, size * p);
    for (Index t = first; t < first + size; ++t, now.swap(next)) {
      for (Index i = 0; i < p; ++i) {
        double* row = &rows(0, (t - first) * p + i);
        std::copy_n(now.data() + i * sources * n, sources * n, row);
        for (Index k = 0; k < direct.cols(); ++k) row[sources * n + k * p + i] = direct(t, k);
        row[count] = target(t, i);
        for (Index k = 0; k < sources; ++k) {
          double* own = next.data() + (i * sources + k) * n;
          const double weight = k == 0 ? 0 : driving(t, k - 1);
          for (Index j = 0; j < n; ++j) own[j] = weight * c(i, j);
          add_small_product(a, row + k * n, own);
        }
      }
    }
    flush_faded(now);
    gram = added(std::move(gram), 1, gram_matrix<double>(transpose_of<double>(rows), context));
    context.poll();
  }
  // Some changes undo each other, and a small ridge keeps those small.
  Vector<double> sizes(count);
  for (Index j = 0; j < count; ++j) sizes[j] = gram(j, j) > 1e-200 ? std::sqrt(gram(j, j)) : 1;
  const Matrix<double> cosines =
      scaled_rows(scaled_columns<double>(gram.block(0, 0, count, count), sizes, -1), sizes, -1);
  const Matrix<double> all =
      scaled_rows(solved(added(cosines, 1e-12, identity<double>(count)),
                         scaled_rows<double>(gram.block(0, count, count, 1), sizes, -1), context),
                  sizes, -1);
  return {matrix_of(all.data(), n, 1), matrix_of(all.data() + n, n, driving.cols()),
          matrix_of(all.data() + sources * n, p, direct.cols())};
}

}  // namespace isodiag::detail
