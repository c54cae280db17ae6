// Linear systems through the public calls, against the dense matrix.
#pragma once

#include <cmath>
#include <stdexcept>

#include "check.hpp"
#include "isodiag/solvers/solve.hpp"

namespace isodiag::tests {

template <class Structured, class Scalar = typename Structured::Scalar>
void check_solutions(const Structured& a, Method method, Place where = Place::current()) {
  const Matrix<Complex> dense = a.toarray().template cast<Complex>();
  const Matrix<Scalar> b = random_matrix<Scalar>(a.rows(), 2);
  const auto is_solution = [&](const Matrix<Complex>& matrix, const Matrix<Scalar>& x) {
    const Matrix<Complex> image = product(matrix, x.template cast<Complex>());
    return distance(image, b.template cast<Complex>()) <= 20 * epsilon * dense.norm() * x.norm();
  };
  const Factorization<Scalar> factors = factorize(a, {.method = method});
  check(is_solution(dense, solve(a, b, {.method = method})), where);
  check(is_solution(dense, factors.solve(b)), where);
  check(is_solution(dense.adjoint(), factors.solve_adjoint(b)), where);
  check(method == Method::automatic || factors.info().method == method, where);
}

template <class Scalar>
void check_systems(Index n) {
  const auto hankel = Hankel<Scalar>::from_series(random_vector<Scalar>(2 * n - 1));
  for (const Method method :
       {Method::automatic, Method::hierarchical, Method::band, Method::dense}) {
    check_solutions(hankel, method);
    check_solutions(Toeplitz<Scalar>(hankel), method);
  }
  Vector<Scalar> column = random_vector<Scalar>(3 * n);
  column[0] = 8 * detail::root(n);
  check_solutions(Toeplitz<Scalar>(column), Method::schur);
}

inline void test_solve() {
  for (const Index n : {1, 2, 9, 231}) {
    check_systems<double>(n);
    check_systems<Complex>(n);
  }
  // The first-order autoregression has the determinant 1 / (1 - 0.5^2) at any order.
  const auto markov =
      RationalToeplitz::from_arma(Eigen::Vector2d(1, -0.5), Vector<double>::Ones(1), 450);
  for (const Method method : {Method::band, Method::schur, Method::hierarchical}) {
    check_solutions(markov, method);
    const auto [sign, logabsdet] = slogdet(markov, {.method = method});
    check(sign == 1 && std::abs(logabsdet + std::log(0.75)) <= 450 * 9 * epsilon);
  }
  check(factorize(markov).is_positive_definite());

  const Toeplitz<double> ones(Vector<double>::Ones(5));
  const Vector<double> b = Vector<double>::Ones(5);
  check(slogdet(ones).sign == 0);
  check_throws<SingularMatrixError>([&] { return solve(ones, b); });
  check_throws<std::invalid_argument>([&] { return solve(markov, b); });
  check_throws<std::invalid_argument>([&] { return factorize(Hankel<double>::from_series(b, 2)); });
}

}  // namespace isodiag::tests
