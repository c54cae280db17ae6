// The parts of the restarted iteration, and the kernels of the short window.
#pragma once

#include <cstdint>

#include "check.hpp"
#include "isodiag/algorithms/gram/lag_matrix.hpp"
#include "isodiag/algorithms/lanczos/restarted/leading.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/kernels/tridiagonal/bordered_svd.hpp"

namespace isodiag::tests {

template <class Scalar>
void check_bordered_svd(Index m, bool has_zeros) {
  detail::Context context;
  Vector<Scalar> diagonal = random_vector<Scalar>(m);
  Vector<double> offdiagonal = random_vector<double>(m - 1);
  for (Index i = 0; has_zeros && i + 1 < m; i += 3) diagonal[i + 1] = offdiagonal[i] = 0;
  Matrix<Scalar> x = Matrix<Scalar>::Identity(m - 1, m - 1);
  Matrix<Scalar> y = Matrix<Scalar>::Identity(m, m);
  const Vector<double> values = detail::bordered_svd<Scalar>(diagonal, offdiagonal, x, y, context);
  const Matrix<Scalar> t = Tridiagonal<Scalar>(diagonal, offdiagonal).toarray();
  const double limit = 20 * static_cast<double>(m) * epsilon;
  check(loss_of_orthogonality(x) <= limit && loss_of_orthogonality(y) <= limit);
  check(distance(t.bottomRows(m - 1), expand(x, values, y.leftCols(m - 1))) <= limit);
}

template <class Scalar>
void check_tall_products(Index rows, Index depth, Index cols) {
  detail::Context context;
  const Matrix<Scalar> a = random_matrix<Scalar>(rows, depth);
  const Matrix<Scalar> b = random_matrix<Scalar>(depth, cols);
  const Matrix<Scalar> c = detail::product_of<Scalar>(a, b, context);
  const auto is_near = [](const Matrix<Complex>& found, const Matrix<Complex>& x,
                          const Matrix<Complex>& y) {
    return distance(found, product(x, y)) <= 16 * epsilon * x.norm() * y.norm();
  };
  check(is_near(c, a, b));
  check(is_near(detail::inner_matrix<Scalar>(a, c, context), a.adjoint(), c));
  check(is_near(detail::gram_matrix<Scalar>(c, context), c.adjoint(), c));
}

// Products with errors far above rounding make the estimate of the loss far too low.
inline void check_recovery_from_lost_orthogonality() {
  constexpr Index n = 400;
  Vector<double> spectrum = Vector<double>::LinSpaced(n, 1, 0);
  spectrum.head(3) *= 50;
  for (const double error : {0.0, 1e-10}) {
    detail::Operator<double> op(
        n, n, 1, [&](detail::Action, const double* x, double* y, double, detail::Context&) {
          const Vector<double> noise = random_vector<double>(n);
          for (Index i = 0; i < n; ++i) y[i] = spectrum[i] * x[i] + error * noise[i];
        });
    detail::Context context({.vectors = false});
    const detail::LeadingTask task{{detail::Symmetry::hermitian}, 6, n};
    if (error > 0) {
      check_throws<detail::LostOrthogonality>(
          [&] { return detail::leading_with_loss(op, task, 2e-8, context); });
    }
    const auto found = detail::leading_values(op, task, context, 2e-8);
    check(found && (found->values - spectrum.head(6)).norm() <= 1e-12 + 10 * error);
    check((context.info().restarts > 0) == (error > 0));
  }
}

// The sums of these integers need 63 bits, and so are exact at 106.
inline void check_lag_matrix() {
  constexpr Index rows = 7;
  const Vector<double> x = (random_vector<double>(5001) * 0x1p24).array().round() + 0x1p25;
  detail::Context context;
  detail::WideTriangle<double> g = detail::lag_matrix<double>(x * 0x1p-25, rows, context);
  for (Index j = 0; j < rows; ++j) {
    for (Index i = j; i < rows; ++i) {
      std::uint64_t sum = 0;
      for (Index t = 0; t + rows <= x.size(); ++t) {
        sum += static_cast<std::uint64_t>(x[i + t]) * static_cast<std::uint64_t>(x[j + t]);
      }
      const detail::Wide entry = g(i, j).part[0];
      check(static_cast<std::int64_t>(sum - static_cast<std::uint64_t>(entry.high * 0x1p50)) ==
            static_cast<std::int64_t>(entry.low * 0x1p50));
    }
  }
}

inline void test_leading() {
  for (const Index m : {2, 3, 4, 19, 40}) {
    for (const bool has_zeros : {false, true}) {
      check_bordered_svd<double>(m, has_zeros);
      check_bordered_svd<Complex>(m, has_zeros);
    }
  }
  for (const Index cols : {1, 2, 7, 40, 41}) {
    check_tall_products<double>(601, 9, cols);
    check_tall_products<Complex>(601, 9, cols);
  }
  check_recovery_from_lost_orthogonality();
  check_lag_matrix();
}

}  // namespace isodiag::tests
