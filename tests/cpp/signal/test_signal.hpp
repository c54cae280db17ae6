// The signal tools, against closed forms and plain sums. The Python tests compare both languages.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <functional>
#include <limits>
#include <numbers>
#include <stdexcept>

#include "check.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/signal.hpp"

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

template <class Scalar>
void check_dense_svd(Index rows, Index cols, Index rank, double scale) {
  detail::Context context;
  const Matrix<Scalar> a = detail::product_of<Scalar>(random_matrix<Scalar>(rows, rank),
                                                      random_matrix<Scalar>(rank, cols), context);
  const auto [u, values, vh, info] =
      detail::dense_svd<Scalar>(a * scale, std::min(rows, cols), context);
  check(distance(expand(u, values / scale, vh.transpose()), a) <= 50 * epsilon * a.norm());
  check(loss_of_orthogonality(u) + loss_of_orthogonality(vh.transpose()) <=
        10 * epsilon * (rows + cols));
  check(std::is_sorted(values.begin(), values.end(), std::greater()));
}

inline Vector<double> two_tones(Index length, double noise) {
  Vector<double> x = noise * random_vector<double>(length);
  for (Index t = 0; t < length; ++t) x[t] += std::cos(0.3 * t) + 0.6 * std::sin(1.1 * t);
  return x;
}

// Most passes update the last triplets, so that few decompositions start afresh.
inline void check_warm_starts() {
  Vector<double> x = two_tones(600, 0.05);
  Index fresh = 0;
  detail::Services services;
  services.host.announce = [&](double /*seconds*/) { ++fresh; };
  detail::Session session({.method = Method::lanczos, .tol = 1e-8}, services);
  const detail::Frame frame({600}, {200});
  detail::cadzow(x, 4, frame, {.iterations = 30}, session);
  check(fresh >= 1 && fresh < 15);
  x.segment(200, 100).setConstant(std::numeric_limits<double>::quiet_NaN());
  check_throws<ConvergenceError>(
      [&] { return signal::fill_gaps(x, 4, 200, {.max_iterations = 7}); });
  fresh = 0;
  check(distance(detail::fill_gaps(x, 4, frame, {}, session).values, two_tones(600, 0)) < 1.5);
  check(fresh >= 1 && fresh < 7);
}

// Burg's lattice finds a known colour, and colouring undoes whitening, along two axes too.
template <class Scalar>
void check_colour() {
  Matrix<Scalar> x(6000, 2);
  for (Index c = 0; c < 2; ++c) detail::Random(c).fill<Scalar>(x.col(c));
  for (Index t = 1; t < x.rows(); ++t) x(t, 1) += 0.8 * x(t - 1, 1);
  const Vector<Scalar> reflections = detail::Colour<Scalar>(x, {6000}, 2, true).reflections();
  check((reflections - Vector<Scalar>{{0, 0, 0.8, 0}}).norm() < 0.06);
  const detail::Colour<Scalar> colour(x, {100, 60}, 3, true);
  check((colour.applied(colour.innovations) - x).norm() < 1e-11);
}

// The covariance by FFTs and end terms is that of the block Hankel matrix itself.
inline void check_window_covariance() {
  Matrix<double> w(50, 3);
  for (Index c = 0; c < 3; ++c) detail::Random(c).fill<double>(w.col(c));
  Matrix<double> windows(44, 21);
  for (Index lag = 0; lag < 7; ++lag) windows.middleCols(3 * lag, 3) = w.middleRows(lag, 44);
  for (Index j = 0; j < 21; ++j) windows.col(j).array() -= windows.col(j).mean();
  detail::Session session({});
  const Matrix<double> expected = windows.transpose().lazyProduct(windows) / 44;
  check((detail::window_covariance(w, 7, session) - expected).norm() < 1e-13);
}

inline void check_tools() {
  const Vector<double> whole = two_tones(130, 0).array() + 1e6;
  const Vector<double> x = whole.head(120);
  for (const Method method : {Method::lanczos, Method::dense}) {
    Index done = 0;
    const auto parts = signal::ssa(
        x, 5, 50, {.method = method, .progress = [&](Index now, Index) { done = now; }});
    check(parts.info.method == method && done == 100 && distance(parts.reconstruct(), x) < 1e-8);
    const auto [ahead, warning] = parts.forecast(10);
    check(distance(ahead, whole.tail(10)) < 1e-7 && warning.empty());
  }
  check(std::abs(signal::esprit(x, 5, {}, 0.5).frequencies()(4) - 1.1 / std::numbers::pi) < 1e-11);
  const auto growing = signal::era(Vector<double>{{0, 1, 2, 4, 8, 16, 32}}, 2);
  check(growing.order() == 1 && growing.warnings.size() == 2 && !growing.is_stable());
  check(std::abs(growing.impulse_response(9)[8](0) - 128) < 1e-11);

  const auto refuses = [](const auto& call) { check_throws<std::invalid_argument>(call); };
  const Matrix<double> table = x;
  refuses([&] { return signal::ssa(Vector<double>(), 1); });
  refuses([&] { return signal::ssa(x, 0); });
  refuses([&] { return signal::ssa(x, 61); });
  refuses([&] { return signal::ssa(x, 2, 121); });
  refuses([&] { return signal::ssa(x, 2, {{11, 11}, {3, 3}}); });
  refuses([&] { return signal::ssa(x, 2, {}, {.method = Method::durbin}); });
  refuses([&] { return signal::ssa(x, 2).reconstruct({0, 0}); });
  refuses([&] { return signal::ssa(x, 2).reconstruct(2); });
  refuses([&] { return signal::ssa(x, 2).forecast(-1); });
  refuses([&] { return signal::esprit(x, 2, 2); });
  refuses([&] { return signal::esprit(x, 2, {}, 0); });
  refuses([&] { return signal::cadzow(x, 2, {}, {1, 1}); });
  refuses([&] { return signal::fill_gaps(Vector<double>(x / 0.0), 2); });
  refuses([&] { return signal::era(x, 70); });
  refuses([&] { return signal::ssi(table, 2, 61); });
}

inline void test_signal() {
  for (const auto& [rows, cols] : {std::pair{1, 1}, {1, 7}, {9, 1}, {16, 17}, {40, 6}, {25, 25}}) {
    for (const Index rank : {1, 30}) {
      check_dense_svd<double>(rows, cols, rank, 1e-200);
      check_dense_svd<Complex>(rows, cols, rank, 1e200);
    }
  }
  check_warm_starts();
  check_colour<double>();
  check_colour<Complex>();
  check_window_covariance();
  check_tools();
  for (const Index rows : {1, 5, 64, 333}) {
    check_averaging<double>(rows, 70);
    check_averaging<Complex>(rows, 70);
  }
  check_fit();
}

}  // namespace isodiag::tests
