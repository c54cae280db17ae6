// The QR iterations and inverse iteration, each on its own: factors that are unitary and reproduce
// the matrix prove the values too.
#pragma once

#include <array>

#include "check.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"
#include "isodiag/kernels/tridiagonal/factorization.hpp"
#include "isodiag/matrices/tridiagonal.hpp"

namespace isodiag::tests {

inline void check_factors(const Matrix<Complex>& a, const Matrix<Complex>& left,
                          const Vector<double>& values, const Matrix<Complex>& right,
                          Place where = Place::current()) {
  const double limit = 10 * static_cast<double>(a.rows()) * epsilon;
  check(loss_of_orthogonality(left) <= limit && loss_of_orthogonality(right) <= limit, where);
  check(distance(a, expand(left, values, right)) <= limit * values.cwiseAbs().maxCoeff(), where);
}

inline void check_two_by_two() {
  const std::array<Complex, 8> entries{
      {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {1e-9, 0}, {0, 1e-9}, {1 + 1e-12, 0}, {0.3, -0.8}}};
  for (const Complex alpha : entries) {
    for (const Complex beta : entries) {
      for (const Complex gamma : entries) {
        const detail::Takagi2x2 result = detail::takagi_2x2(alpha, beta, gamma);
        check(result.larger >= result.smaller && result.smaller >= 0);
        check_factors(Eigen::Matrix2cd{{alpha, beta}, {beta, gamma}}, result.q,
                      Eigen::Vector2d(result.larger, result.smaller), result.q);
      }
    }
  }
}

// The first row of the table of iterations in Luk and Qiao's paper, which prints three decimals.
inline void check_first_sweep_of_the_paper() {
  Vector<Complex> a{
      {{3.4438, 3.0893}, {0.1558, 0.1970}, {0.1729, 0.0537}, {0.3771, 0.0265}, {-0.7437, 0.4832}}};
  Vector<Complex> b = Eigen::Vector4d(0.54, 0.6584, 0.5859, 0.494);
  detail::Context context;
  Matrix<Complex> none;
  detail::Accumulator<detail::Reflector> unused(none, context);
  const double shift = detail::takagi_shift(a.data(), b.data(), 0, 4);
  detail::takagi_sweep(a.data(), b.data(), 0, 4,
                       detail::shifted_column(a.data(), b.data(), 0, shift), unused);
  const Vector<Complex> printed{{{-0.017, 0}, {0.491, -0.087}, {-0.531, 0.115}, {-0.233, -0.041}}};
  check((b.cwiseAbs() - printed.cwiseAbs()).norm() < 2e-3);
}

inline void check_iterations(Index n) {
  detail::Context context;
  const Vector<Complex> a = random_vector<Complex>(n);
  const Vector<Complex> b = random_vector<Complex>(n - 1);
  Matrix<Complex> w = Matrix<Complex>::Identity(n, n);
  Vector<double> values = detail::takagi_qr(a, b, epsilon, w, context);
  check_factors(Tridiagonal(a, b).toarray(), w, values, w);

  const Vector<double> e = b.real();
  Matrix<Complex> none;
  values = detail::takagi_qr(a, e, epsilon, none, context);
  detail::sort_by_modulus(values);
  const detail::TakagiInverseIteration iteration(a, e);
  w = iteration.vectors(values, 100 * epsilon, context).value_or(Matrix<Complex>::Zero(n, n));
  check_factors(Tridiagonal<Complex>(a, e).toarray(), w, values, w);
  check(!iteration.vectors(1.001 * values, 100 * epsilon, context));

  Vector<double> d = a.real();
  if (n % 2 == 1) d[n / 2] = 0;
  Matrix<double> x = Matrix<double>::Identity(n, n);
  values = detail::symmetric_qr(d, e, x, context);
  check_factors(Tridiagonal(d, e).toarray(), x, values, x);

  Matrix<double> y = x.setIdentity();
  values = detail::bidiagonal_qr(d, e, x, y, context);
  const Matrix<double> upper = Tridiagonal(d, e).toarray().triangularView<Eigen::Upper>();
  check_factors(upper, x, values, y);
}

inline void test_tridiagonal() {
  check_two_by_two();
  check_first_sweep_of_the_paper();
  for (const Index n : {1, 2, 3, 4, 17, 150}) check_iterations(n);

  detail::Context context;
  const Vector<double> d = random_vector<double>(30);
  const Vector<double> e = random_vector<double>(29);
  Matrix<double> none;
  Matrix<Complex> complex_none;
  check_throws<ConvergenceError>([&] { return detail::symmetric_qr(d, e, none, context, 1); });
  check_throws<ConvergenceError>(
      [&] { return detail::bidiagonal_qr(d, e, none, none, context, 1); });
  check_throws<ConvergenceError>(
      [&] { return detail::takagi_qr(d, e, epsilon, complex_none, context, 1); });
}

}  // namespace isodiag::tests
