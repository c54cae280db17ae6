// The public interface, as a C++ user calls it.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "isodiag/isodiag.hpp"

namespace isodiag::tests {

template <class Structured, class Scalar = typename Structured::Scalar>
void check_matrix(const Structured& a) {
  const Matrix<Complex> dense = a.toarray();
  const double limit = 1e-13 * dense.norm();
  const Matrix<Scalar> x = random_matrix<Scalar>(a.cols(), 2);
  const Vector<Scalar> y = random_vector<Scalar>(a.rows());
  check(distance(a.matmat(x), product(dense, x)) < limit);
  check(distance(a.rmatvec(y), product(dense.adjoint(), y)) < limit);
  check_throws<std::invalid_argument>([&] { return a.matvec(random_vector<Scalar>(999)); });

  const auto [u, values, vh, info] = svd(a);
  check(distance(dense, expand(u, values, vh.transpose())) < limit);
  check((svdvals(a, 3) - values.head(3)).norm() < limit);
  check_throws<std::invalid_argument>([&] { return svd(a, 0); });
  if (a.is_symmetric()) {
    const TakagiResult leading = takagi(a, 3);
    check(distance(product(dense, leading.U.conjugate()), leading.U * leading.S.asDiagonal()) <
          limit);
    check((svdvals(tridiagonalize(a, form::takagi)) - values).norm() < limit);
  } else {
    check_throws<std::invalid_argument>([&] { return takagi(a); });
  }
}

inline void check_eigh(const Toeplitz<double>& a) {
  const Vector<double> all = eigvalsh(a);
  const double limit = 1e-13 * all.norm();
  for (const Method method : {Method::automatic, Method::lanczos, Method::durbin}) {
    const auto [values, vectors, info] = eigh(a, ByIndex{1, 3}, {.method = method});
    check((values - all.segment(1, 3)).norm() < limit);
    check(distance(a.matmat(vectors), vectors * values.asDiagonal()) < limit);
    const ByValue interval{(all[6] + all[7]) / 2, (all[8] + all[9]) / 2};
    const Vector<double> inside = eigvalsh(a, interval, {.method = method});
    check(inside.size() == 2 && (inside - all.segment(7, 2)).norm() < limit);
    check(count_eigenvalues(a, interval.low) == 7);
  }
  check_throws<std::invalid_argument>([&] { return eigh(a, ByIndex{0, a.rows()}); });
  check_throws<std::invalid_argument>([&] { return svd(a, {}, {.method = Method::durbin}); });
}

template <class Structured, class Scalar = typename Structured::Scalar>
void check_arithmetic(const Structured& a, Scalar s) {
  const Matrix<Scalar> dense = a.toarray();
  const auto b = a * s;
  check(distance(b.toarray(), dense * s) < 1e-14);
  check(distance((s * a - b / s + -a.conj()).toarray(), dense * s - dense - dense.conjugate()) <
        1e-13);
  check(std::abs(a.trace() - dense.trace()) < 1e-14);
  const Matrix<Scalar> x = random_matrix<Scalar>(a.cols(), 2);
  check(a.dot(x) == a.matmat(x) && a.dot(x.col(1)) == a.matvec(x.col(1)));
  if constexpr (requires { a.shifted(s); }) {
    check(a.shifted(s).toarray() == dense + s * Matrix<Scalar>::Identity(a.rows(), a.cols()));
  }
  check_throws<std::invalid_argument>([&] { return a / Scalar(0); });
  check_throws<std::overflow_error>([&] { return a * Scalar(1e300) * Scalar(1e300); });
}

// The names and signatures of the first release. Nothing here may change.
inline void check_released_interface() {
  const Vector<double> c{{2, -1, 0}};
  const Options options{Method::automatic, true, 0.0, 1, 0, 0, nullptr, nullptr, false};
  const Hankel<double> h = Hankel<double>::from_series(c, 2, 1);
  const Toeplitz<double> t(c);
  check(Toeplitz<double>(h).reversed_columns().series() == c && t.first_column() == c);
  check(Hankel<double>(c).is_symmetric() && Hankel<double>(c, c).is_hermitian());
  check(t.matvec(c, 1) == t.rmatvec(c, 1) && t.matmat(c, 1) == t.rmatmat(c, 1));
  const auto [method, error, products, sweeps, restarts, projections, recursions, precise, rank] =
      EighResult<double>(eigh(t, Subset(ByIndex{.first = 0, .last = 1}), options)).info;
  check(error < 1e-12);
  const SVDResult<double> triplets = svd(t, std::nullopt, options);
  check(triplets.U.cols() == triplets.S.size() && triplets.Vh.rows() == 3);
  const EigResult pairs = eig(t, Normalize::orthogonal, options);
  check(pairs.eigenvectors.cols() == eigvals(t, options).size());
  check(eigvalsh(t, ByValue{.low = 0, .high = 1}, options).size() == 1);
  check(count_eigenvalues<double>(t, 1.0, options) == 1 &&
        count_eigenvalues(t, c, options)[1] == 0);
  const Tridiagonal<double> k = tridiagonalize(t, form::complex_orthogonal, c, options);
  check(k.diagonal().size() == k.offdiagonal().size() + 1);
  check(RationalToeplitz(c, c, 4).rows() == RationalToeplitz::from_arma(c, c, 4, 1.0).cols());
  const ConvergenceError refusal("cause", c);
  check(refusal.partial() == c && refusal.complex_partial().size() == 0);
  check(default_workers() <= available_cores());
  static_assert(Method{1} == Method::lanczos && Method{2} == Method::durbin &&
                Method{3} == Method::quasiseparable && Method{4} == Method::givens_weight &&
                Method{5} == Method::band && Method{6} == Method::cauchy);
}

// Lanczos cannot separate the lowest eigenvalues of this matrix in time.
inline void check_fallback() {
  const Index n = 3000;
  Vector<double> column(n);
  for (Index k = 0; k < n; ++k) column[k] = std::pow(0.999, k);
  const Toeplitz<double> a(column);
  std::vector<Index> reports;
  const auto result =
      eigh(a, ByIndex{0, 0}, {.progress = [&](Index done, Index) { reports.push_back(done); }});
  check(result.info.method == Method::divide);
  check(distance(a.matmat(result.eigenvectors), result.eigenvalues[0] * result.eigenvectors) <
        1e-9);
  check(std::ranges::adjacent_find(reports, std::greater_equal()) == reports.end() &&
        reports.back() == 100);
  check(svd(Toeplitz<double>(Vector<double>::Ones(n)), {}, {.vectors = false}).info.products < 50);
}

inline void test_interface() {
  check_fallback();
  check_released_interface();
  check_arithmetic(Hankel<Complex>::from_series(random_vector<Complex>(9), 3), Complex(2, 1));
  check_arithmetic(Toeplitz<Complex>(random_vector<Complex>(4), random_vector<Complex>(6)),
                   Complex(0, 3));
  check_arithmetic(Tridiagonal<double>(random_vector<double>(4), random_vector<double>(3)), 3.0);
  const RationalToeplitz rational(Vector<double>{{3, 1}}, Vector<double>{{4, -2}}, 5);
  check_arithmetic(rational, 0.3);
  check(rational.numerator()[0] == 3 && rational.denominator()[1] == -2);
  check(count_eigenvalues(Toeplitz<double>(rational), std::numeric_limits<double>::infinity()) ==
        5);
  check_eigh(Toeplitz<double>(random_vector<double>(60)));
  check_matrix(Hankel<Complex>::from_series(random_vector<Complex>(199)));
  check_matrix(Hankel<Complex>(random_vector<Complex>(40), random_vector<Complex>(90)));
  check_matrix(Toeplitz<double>(random_vector<double>(50)));
  check_matrix(Toeplitz<double>(random_vector<double>(70), random_vector<double>(5)));

  const Vector<double> c{{1, 2}};
  const Vector<double> r{{9, 3, 4}};
  check(Toeplitz(c, r).toarray() == Matrix<double>{{1, 3, 4}, {2, 1, 3}});
  check(Hankel(c, r).toarray() == Matrix<double>{{1, 2, 3}, {2, 3, 4}});
  const Vector<double> infinite{{1, std::numeric_limits<double>::infinity()}};
  check_throws<std::invalid_argument>([&] { return Hankel(infinite); });
  check_throws<std::invalid_argument>([&] { return Toeplitz(c, Vector<double>()); });
  check_throws<std::invalid_argument>([&] { return Tridiagonal(c, r); });
  check_throws<std::invalid_argument>(
      [&] { return tridiagonalize(Toeplitz(c, r), form::hermitian); });
  check_throws<ConvergenceError>(
      [] { return svdvals(Toeplitz(random_vector<double>(500)), 5, {.max_products = 20}); });
}

}  // namespace isodiag::tests
