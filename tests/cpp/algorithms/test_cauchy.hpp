// The Cauchy route: its entries against the plain transformation, and its answers against Lanczos.
#pragma once

#include <numbers>
#include <optional>
#include <stdexcept>

#include "check.hpp"
#include "isodiag/algorithms/cauchy/spectrum.hpp"
#include "isodiag/isodiag.hpp"

namespace isodiag::tests {

inline Matrix<Complex> fourier_rows(Index n) {
  return Matrix<Complex>::NullaryExpr(n, n, [n](Index a, Index i) {
    const auto turns = static_cast<double>(a * (2 * i + 1) % (2 * n)) / static_cast<double>(n);
    return std::polar(1 / detail::root(n), -std::numbers::pi * turns);
  });
}

inline void check_entries(Index m, Index n) {
  const auto a = Hankel<Complex>::from_series(random_vector<Complex>(m + n - 1), m);
  const Matrix<Complex> expected =
      product(product(fourier_rows(m), a.toarray()), fourier_rows(n).transpose());
  detail::Context context;
  const detail::CauchyKernel kernel(a.series(), m, context);
  detail::PlaneStorage<Complex> block(m, n);
  detail::CauchyMatrix<Complex>(kernel, detail::FourierBasis::exponentials)
      .fill(block.view(), 0, m, 0, n);
  const auto entry = [&](Index i, Index j) { return block.view().get(i, j); };
  check(distance(Matrix<Complex>::NullaryExpr(m, n, entry), expected) <
        20 * epsilon * expected.norm());
}

template <class Scalar>
void check_cauchy(Index m, Index n) {
  const auto a = Hankel<Scalar>::from_series(random_vector<Scalar>(m + n - 1), m);
  const Vector<double> expected = svdvals(a, {}, {.method = Method::lanczos});
  for (const int workers : {2, 3}) {
    const auto result =
        svd(a, {}, {.method = Method::cauchy, .vectors = false, .workers = workers});
    check((result.S - expected).cwiseAbs().maxCoeff() <= detail::allowed_error(n) * expected[0]);
    check(result.info.method == Method::cauchy && result.info.rank > 0);
  }
}

inline void test_cauchy() {
  for (const Index n : {13, 14, 29, 39}) check_entries(13, n);
  for (const Index n : {1, 2, 5}) check_cauchy<Complex>(1, n);
  for (const Index n : {330, 331, 500}) {
    check_cauchy<double>(330, n);
    check_cauchy<Complex>(330, n);
  }

  const Toeplitz<double> t(random_vector<double>(601));
  const auto [values, vectors, info] = eigh(t, {}, {.vectors = false, .workers = 2});
  check(info.method == Method::cauchy);
  check(count_eigenvalues(t, (values[300] + values[301]) / 2) == 301);
  check_throws<std::invalid_argument>([&] { return eigh(t, {}, {.method = Method::cauchy}); });
  check_throws<std::invalid_argument>([&] { return takagi(t, {}, {.method = Method::cauchy}); });

  detail::Context context;
  check_throws<ConvergenceError>([&] {
    return detail::compress_adaptively(8, context, [](Index) { return std::optional<int>(); });
  });
}

}  // namespace isodiag::tests
