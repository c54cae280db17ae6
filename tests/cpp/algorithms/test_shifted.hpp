// The eigenvalue solvers for matrices that are not normal: their parts, their checks and their
// calls.
#pragma once

#include <cmath>
#include <numbers>
#include <span>
#include <stdexcept>
#include <utility>

#include "check.hpp"
#include "isodiag/algorithms/aberth/iteration.hpp"
#include "isodiag/algorithms/shifted/found.hpp"
#include "isodiag/algorithms/shifted/inverse.hpp"
#include "isodiag/isodiag.hpp"

namespace isodiag::tests {

inline void check_shifted_inverses() {
  detail::Context context;
  const Complex shift(0.7, -0.4);
  for (const Index n : {1, 2, 16, 333}) {
    const auto hankel = Hankel<Complex>::from_series(random_vector<Complex>(2 * n - 1));
    for (const bool is_hankel : {true, false}) {
      const detail::SquareSeries a(hankel.series(), is_hankel, context);
      const Matrix<Complex> dense = is_hankel ? hankel.toarray() : Toeplitz(hankel).toarray();
      for (const auto pivoting : {detail::Pivoting::none, detail::Pivoting::partial}) {
        const double sign = is_hankel && n % 2 == 0 ? -1 : 1;
        detail::ShiftedInverse inverse(a, detail::factor_shifted(a, shift, pivoting, context),
                                       sign * shift, sign);
        const Vector<Complex> b = random_vector<Complex>(n);
        Vector<Complex> x = b;
        inverse.apply(x, context);
        check(distance(product(dense, x) - sign * shift * x, b) < 1e-12 * a.norm() * x.norm());
      }
    }
  }
}

// The last check of the patches must notice a vector that is wrong, and one that is inexact.
inline void check_found_pairs() {
  const Index n = 12;
  const auto hankel = Hankel<Complex>::from_series(random_vector<Complex>(2 * n - 1));
  const EigResult exact = eig(hankel, Normalize::orthogonal);
  detail::Context context({.vectors = false});
  const detail::SquareSeries a(hankel.series(), true, context);
  const auto conclude = [&](double error, double residual) {
    detail::FoundPairs found(a, context);
    for (Index i = 0; i < 2 * n - 1; ++i) {
      Vector<Complex> x = exact.eigenvectors.col(i / 2);
      if (i / 2 == n - 1) x[0] += error;
      found.add({exact.eigenvalues[i / 2], x, residual});
      check(found.count() == i / 2 + 1);
    }
    return std::move(found).conclude(1e-14).errors.maxCoeff();
  };
  check(conclude(0, 1e-10) < 1e-12);
  check_throws<ConvergenceError>([&] { return conclude(0.5, 1e-10); });
  check_throws<ConvergenceError>([&] { return conclude(0, 1e-5); });
}

// For a band of three diagonals, the derivative is the sum over eigenvalues that are known.
inline void check_band_determinants() {
  detail::BandSymbol symbol{Matrix<Complex>{{0.25, 0, 1}}, 1};
  const Complex z(0.3, 0.002);
  for (const Index n : {1, 2, 7, 1000}) {
    Complex exact = 0;
    for (Index j = 1; j <= n; ++j) exact += 1.0 / (z - std::cos(std::numbers::pi * j / (n + 1)));
    Vector<Complex> roots = Vector<Complex>::Zero(2);
    const Complex widom = detail::WidomDeterminant(symbol, n).growth(z, roots.data());
    const Complex eliminated =
        detail::BandDeterminant(symbol, n).growth(std::span(&z, 1), [] {})[0];
    check(std::abs(widom - exact) + std::abs(eliminated - exact) < 1e-11 * std::abs(exact));
  }
}

inline void check_general_calls() {
  const Index n = 200;
  Vector<double> c = Vector<double>::Zero(n);
  c[1] = 1;
  const EigResult chain = eig(Toeplitz<double>(c, c / 4));
  check(chain.info.method == Method::aberth);
  check(std::abs(std::abs(chain.eigenvalues[0]) - std::cos(std::numbers::pi / (n + 1))) < 1e-14);

  const Toeplitz<double> a(random_vector<double>(n), random_vector<double>(n));
  const EigResult all = eig(a);
  const Matrix<Complex> dense = a.toarray().cast<Complex>();
  check(all.info.method == Method::shift_invert);
  check(distance(product(dense, all.eigenvectors),
                 all.eigenvectors * all.eigenvalues.asDiagonal()) < 1e-10);
  check(distance(eigvals(a, 3, {.method = Method::arnoldi}), all.eigenvalues.head(3)) < 1e-11);
  check(std::abs(eigvals(a, 1, all.eigenvalues[90] + 1e-4)[0] - all.eigenvalues[90]) < 1e-11);
  check(eig(a, 2, 0.5).eigenvectors.cols() == 2 && eigvals(a, {}).size() == n);
  check_throws<std::invalid_argument>([&] { return eigvals(a, n + 1); });

  const Toeplitz<double> symmetric(random_vector<double>(n));
  const Vector<Complex> values = eigvals(symmetric);
  check(distance(eig(symmetric, 9).eigenvalues, values.head(9)) < 1e-12);
  check(distance(eigvals(symmetric, 4, 0), values.tail(4)) < 1e-12);
}

inline void test_shifted() {
  check_shifted_inverses();
  check_found_pairs();
  check_band_determinants();
  check_general_calls();
}

}  // namespace isodiag::tests
