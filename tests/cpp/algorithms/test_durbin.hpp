// Durbin's recursion against plain elimination, the radii of its counts, and its iteration limits.
#pragma once

#include <cmath>
#include <vector>

#include "check.hpp"
#include "isodiag/algorithms/durbin/counting.hpp"
#include "isodiag/algorithms/durbin/eigenvalues.hpp"
#include "isodiag/algorithms/durbin/eigenvectors.hpp"

namespace isodiag::tests {

template <class Scalar>
void check_recursion(Index n, detail::Precision precision) {
  Vector<Scalar> column = random_vector<Scalar>(n);
  column[0] = 1;
  const Toeplitz<Scalar> a(column);
  detail::Context context;
  detail::ShiftedToeplitz<Scalar> t(a, context);
  const std::vector<double> shifts{-2.1, 0.3, 0.8, 1.7, 4.2};
  Matrix<Scalar> predictors(n, shifts.size());
  const std::vector<detail::Count> counts = t.count(shifts, precision, predictors);
  const Matrix<Scalar> right_sides = random_matrix<Scalar>(n, std::ssize(shifts));
  Matrix<Scalar> solutions = right_sides;
  t.solve(shifts, precision, solutions);

  const double limit = precision == detail::Precision::plain_double ? 1e-10 : 1e-14;
  for (Index s = 0; s < std::ssize(shifts); ++s) {
    Matrix<Complex> m = a.toarray();
    m.diagonal().array() -= shifts[s];
    check(distance(product(m, solutions.col(s)), right_sides.col(s)) <
          limit * solutions.col(s).norm());
    check(product(m, predictors.col(s)).bottomRows(n - 1).norm() <
          limit * predictors.col(s).norm());
    for (Index k = 0; k < n; ++k) {
      for (Index i = k + 1; i < n; ++i) m.row(i) -= (m(i, k) / m(k, k)) * m.row(k);
    }
    check(counts[s].below == (m.diagonal().real().array() < 0).count());
    Matrix<Scalar> none;
    const detail::Count alone = t.count({shifts[s]}, precision, none)[0];
    check(alone.below == counts[s].below);
    check(std::abs(alone.log_determinant - counts[s].log_determinant) < 1e-8);
    check(std::abs(counts[s].log_determinant - m.diagonal().array().abs().log().sum()) < 1e-8);
  }
}

inline void test_durbin() {
  for (const Index n : {1, 2, 3, 10, 37}) {
    for (const auto precision : {detail::Precision::plain_double, detail::Precision::double_double,
                                 detail::Precision::triple_double}) {
      check_recursion<double>(n, precision);
      check_recursion<Complex>(n, precision);
    }
  }
  const auto third = detail::DoubleDouble<double>(1) / detail::DoubleDouble<double>(3);
  check(third.low != 0 && std::abs((third * 3.0 - detail::DoubleDouble<double>(1)).high) < 1e-31);

  using Triple = detail::TripleDouble<double>;
  const Triple seventh = Triple(1) / Triple(7);
  check(seventh.low != 0 && std::abs(rounded(seventh * seventh * Triple(49) - Triple(1))) < 1e-46);

  detail::Context context;
  const Toeplitz<double> a(Vector<double>{{0, 1, 0, 0, 0}});
  detail::ShiftedToeplitz<double> t(a, context);
  Matrix<double> none;
  check(std::isinf(t.count({0.0}, detail::Precision::double_double, none)[0].radius));
  const Vector<double> zero = Vector<double>::Zero(1);
  check_throws<ConvergenceError>(
      [&] { return count_below(t, zero, detail::Ties::excluded, context, 0); });
  check_throws<ConvergenceError>([&] { return durbin_eigenvalues(t, 0, 4, 0, context, 0); });
  const Vector<double> no_eigenvalue = Vector<double>::Constant(1, 0.4);
  check_throws<ConvergenceError>(
      [&] { return detail::ToeplitzEigenvectors(t, no_eigenvalue, context).solve(); });
}

}  // namespace isodiag::tests
