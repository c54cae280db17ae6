// The public interface, as a C++ user calls it.
#pragma once

#include <limits>
#include <stdexcept>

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

inline void test_interface() {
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
