// The block and multilevel matrices against their definitions, and the recurrence on one side.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "isodiag/algorithms/lanczos/restarted/squared.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/kernels/product/lag_product.hpp"
#include "isodiag/kernels/product/norm_bound.hpp"
#include "isodiag/signal/averaging.hpp"

namespace isodiag::tests {

template <class Structured>
void check_against(const Structured& a, const Matrix<Complex>& dense) {
  using Scalar = typename Structured::Scalar;
  const Matrix<Scalar> x = random_matrix<Scalar>(a.cols(), 2);
  const Matrix<Scalar> y = random_matrix<Scalar>(a.rows(), 2);
  const double limit = 4 * epsilon * dense.norm();
  check(distance(a.toarray(), dense) == 0);
  check(distance(a.matmat(x), product(dense, x)) <= limit * x.norm());
  check(distance(a.rmatmat(y), product(dense.adjoint(), y)) <= limit * y.norm());
}

template <class Scalar>
void check_image(Index height, Index width, const Extents& window) {
  const Vector<Scalar> x = random_vector<Scalar>(height * width);
  const MultilevelHankel<Scalar> a(x, {height, width}, window);
  const Index across = width - window[1] + 1;
  const auto place = [&](Index i, Index j) {
    return (i / window[1] + j / across) * width + i % window[1] + j % across;
  };
  const Matrix<Scalar> u = random_matrix<Scalar>(a.rows(), 2);
  const RowMajorMatrix<Scalar> vh = random_matrix<Scalar>(2, a.cols());
  const Vector<double> values = random_vector<double>(2);
  const Matrix<Complex> low_rank = expand(u, values, vh.transpose());
  Matrix<Complex> dense(a.rows(), a.cols());
  Vector<Complex> sums = Vector<Complex>::Zero(x.size());
  Vector<double> counts = Vector<double>::Zero(x.size());
  for (Index j = 0; j < a.cols(); ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      dense(i, j) = x[place(i, j)];
      sums[place(i, j)] += low_rank(i, j);
      counts[place(i, j)] += 1;
    }
  }
  check_against(a, dense);
  const Vector<Scalar> means = signal::average_antidiagonals(u, values, vh, a.shape(), window);
  check(distance(means.cwiseProduct(counts), sums) <= 16 * epsilon * sums.norm());
}

inline void check_blocks(Index m, Index n, Index p, Index q) {
  std::vector<Matrix<Complex>> blocks;
  blocks.reserve(m + n - 1);
  for (Index t = 0; t < m + n - 1; ++t) blocks.push_back(random_matrix<Complex>(p, q));
  const std::vector<Matrix<Complex>> c(blocks.begin() + n - 1, blocks.end());
  const std::vector<Matrix<Complex>> r(blocks.rend() - n, blocks.rend());
  Matrix<Complex> hankel(m * p, n * q);
  Matrix<Complex> toeplitz(m * p, n * q);
  for (Index i = 0; i < m; ++i) {
    for (Index j = 0; j < n; ++j) {
      hankel.block(i * p, j * q, p, q) = blocks[i + j];
      toeplitz.block(i * p, j * q, p, q) = i >= j ? c[i - j] : r[j - i];
    }
  }
  const BlockHankel<Complex> a(blocks, m);
  const BlockToeplitz<Complex> t(c, r);
  check_against(a, hankel);
  check_against(t, toeplitz);
  check_against(t * 4.0 - t * 2.0, 2.0 * toeplitz);
  check(a.block(m - 1, 0) == blocks[m - 1] && t.block(0, n - 1) == r.back());
  if (p == q) {
    check_against(t.shifted(3), toeplitz + 3.0 * Matrix<Complex>::Identity(m * p, n * q));
    check(!BlockToeplitz<Complex>(c).is_hermitian());
    std::vector<Matrix<Complex>> hermitian = c;
    hermitian[0].setIdentity();
    check(BlockToeplitz<Complex>(hermitian).is_hermitian());
  } else {
    check_throws<std::invalid_argument>([&] { return t.shifted(1); });
    check_throws<std::invalid_argument>([&] { return BlockToeplitz<Complex>(c); });
  }
}

// The five-point Laplacian has the sums of two spectra, and so double eigenvalues.
inline void check_laplacian() {
  constexpr Index n = 14;
  const auto stencil = [](const std::vector<double>& d) { return d[0] + d[1] == 0.5 ? -1.0 : 0.0; };
  const auto a = MultilevelToeplitz<double>::from_covariance(stencil, {n, n}, {0.5}).shifted(4);
  const auto line = [](double j) { return 2 - 2 * std::cos(j * std::numbers::pi / (n + 1)); };
  const Vector<double> exact{{2 * line(1), line(1) + line(2), line(1) + line(2), 2 * line(2)}};
  check((eigvalsh(a, ByIndex{0, 3}) - exact).norm() <= 1e-13);
  check(a.trace() == 4 * n * n && a.grid() == Extents({n, n}));
  check_throws<std::invalid_argument>([&] { return eigvalsh(a, {}, {.method = Method::durbin}); });
}

// Values that fall steeply take several stages. If they leave the range before any has converged,
// it gives way at once.
inline void check_squares() {
  constexpr Index n = 80;
  for (const double ratio : {0.9, 0.3, 0.1}) {
    Vector<double> values(n);
    for (Index i = 0; i < n; ++i) values[i] = std::pow(ratio, i);
    detail::Operator<double> op(
        n, 9000, 1,
        [&](detail::Action action, const double* x, double* y, double, detail::Context&) {
          std::fill_n(y, action.transpose ? 9000 : n, 0);
          for (Index i = 0; i < n; ++i) y[i] = values[i] * x[i];
        });
    detail::Context context;
    const auto found = detail::leading_by_squares<double>(op, {}, {}, 8, 60, context);
    if (ratio > 0.2) {
      check(found && (found->values - values.head(8)).norm() <= 1e-14);
    } else {
      check(!found && context.info().products <= 12 && context.info().error_estimate == 0);
    }
  }
}

template <class Scalar>
void check_lag_product(Index rows, Index cols) {
  const Vector<Scalar> series = random_vector<Scalar>(rows + cols - 1);
  const Matrix<Complex> a = Hankel<Scalar>::from_series(series, rows).toarray();
  const Matrix<Complex> square = product(a, a.adjoint());
  Vector<Scalar> column(rows);
  for (Index i = 0; i < rows; ++i) column[i] = series.head(cols).dot(series.segment(i, cols));
  detail::Context context;
  const Vector<Scalar> x = random_vector<Scalar>(rows);
  Vector<Scalar> y(rows);
  detail::lag_operator(series, column, 1, context)
      .apply(detail::plain, x.data(), y.data(), context);
  check(distance(y, product(square, x)) <= 16 * epsilon * square.norm() * x.norm());
  check(detail::norm_bound(series, {series.size(), rows}, context) >=
        std::sqrt(y.norm() / x.norm()));
}

inline void test_multilevel() {
  for (const Extents& window : {Extents{1, 1}, {20, 1}, {2, 3}, {41, 6}, {17, 11}, {19, 5}}) {
    check_image<double>(41, 11, window);
    check_image<Complex>(41, 11, window);
  }
  for (const Index rows : {2, 17, 32, 33, 100}) {
    check_lag_product<double>(rows, 160);
    check_lag_product<Complex>(rows, 161);
  }
  // Its transform skips columns.
  check_image<double>(40, 16, {9, 5});
  check_image<Complex>(40, 16, {9, 12});
  check_blocks(1, 1, 2, 3);
  check_blocks(3, 2, 2, 2);
  check_blocks(23, 31, 3, 2);
  check_blocks(31, 23, 3, 3);
  check_laplacian();
  check_squares();
  const Vector<double> x = random_vector<double>(12);
  using Image = MultilevelHankel<double>;
  check_throws<std::invalid_argument>([&] { return Image(x, {3, 5}, {1, 1}); });
  check_throws<std::invalid_argument>([&] { return Image(x, {3, 4}, {4, 1}); });
  check_throws<std::invalid_argument>([&] { return Image(x, {3, 4}, {2}); });
  check_throws<std::invalid_argument>([&] { return MultilevelToeplitz<double>(x, {3, 4}); });
  check_throws<std::invalid_argument>(
      [&] { return Image(x, {3, 4}, {2, 2}) + Image(x, {4, 3}, {2, 2}); });
}

}  // namespace isodiag::tests
