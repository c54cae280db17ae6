// ESPRIT's fit and the averaging of anti-diagonals, against closed forms and plain sums.
#pragma once

#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

#include "check.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/signal/averaging.hpp"
#include "isodiag/signal/esprit.hpp"

namespace isodiag::tests {

template <class Scalar>
void check_averaging(Index rows, Index cols) {
  const Matrix<Scalar> u = random_matrix<Scalar>(rows, 3);
  const RowMajorMatrix<Scalar> vh = random_matrix<Scalar>(3, cols);
  const Vector<double> values = random_vector<double>(3);
  const Matrix<Complex> dense = expand(u, values, vh.transpose());
  Vector<Complex> sums = Vector<Complex>::Zero(rows + cols - 1);
  Vector<double> counts = Vector<double>::Zero(sums.size());
  for (Index j = 0; j < cols; ++j) {
    sums.segment(j, rows) += dense.col(j);
    counts.segment(j, rows).array() += 1;
  }
  const Vector<Scalar> series = signal::average_antidiagonals(u, values, vh);
  check(distance(series.cwiseProduct(counts), sums) <= 16 * epsilon * sums.norm());
  check_throws<std::invalid_argument>(
      [&] { return signal::average_antidiagonals(u, Vector<double>(values.head(2)), vh); });
}

inline void check_fit() {
  constexpr Index length = 301;
  const Vector<Complex> rates{{{-0.01, -0.7}, {0.02, 0.0}, {-0.01, 0.7}}};
  const Vector<Complex> amplitudes{{{1, 2}, {0.01, 0}, {1, -2}}};
  Vector<double> x = Vector<double>::Zero(length);
  for (Index t = 0; t < length; ++t) {
    for (Index j = 0; j < 3; ++j)
      x[t] += (amplitudes[j] * std::exp(rates[j] * static_cast<double>(t))).real();
  }
  const auto fit = signal::fit_exponentials(x, svd(Hankel<double>::from_series(x), 3).U);
  check(distance(fit.rates, rates) <= 1e-13 && distance(fit.amplitudes(), amplitudes) <= 1e-11);
  check(distance(fit.model(), x) <= 1e-12 * x.norm());
  check(std::abs(fit.frequencies()[2] - 0.35 / std::numbers::pi) <= 1e-14);
  check(std::abs(fit.dampings()[1] + 0.02) <= 1e-14);

  const Vector<double> line = Vector<double>::LinSpaced(length, 1, 2);
  const Matrix<double> u = svd(Hankel<double>::from_series(line), 2).U;
  check_throws<ConvergenceError>([&] { return signal::fit_exponentials(line, u); });
  check_throws<std::invalid_argument>(
      [&] { return signal::fit_exponentials(line, Matrix<double>(2 * u)); });
}

inline void test_signal() {
  for (const Index rows : {1, 5, 64, 333}) {
    check_averaging<double>(rows, 70);
    check_averaging<Complex>(rows, 70);
  }
  check_fit();
}

}  // namespace isodiag::tests
