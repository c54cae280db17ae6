// One update of rank one against the direct sums, and the tree against closed forms.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "check.hpp"
#include "isodiag/isodiag.hpp"
#include "isodiag/kernels/secular/update.hpp"

namespace isodiag::tests {

// The dense secular vectors, from their formula.
inline Matrix<double> direct_vectors(const detail::SecularVectors& v) {
  return Matrix<double>::NullaryExpr(v.size(), v.size(), [&](Index j, Index i) {
    return v.z[j] * v.scales[i] / (v.poles[j] - v.roots.origins[i] - v.roots.offsets[i]);
  });
}

inline void check_update(Vector<double> d, const Vector<double>& z, double rho) {
  std::ranges::sort(d);
  const Index n = d.size();
  const double norm = d.cwiseAbs().maxCoeff() + std::abs(rho) * z.squaredNorm();
  detail::Context context;
  Vector<double> values = d;
  double dropped = 0;
  const detail::Update update =
      detail::add_rank_one(values, rho, z, 4 * epsilon * norm, dropped, context);
  check(std::ranges::is_sorted(values) && dropped <= 5 * epsilon * norm);

  // Random combinations show the residuals and the loss of orthogonality of all vectors at once.
  const Matrix<double> x = random_matrix<double>(n, 7);
  const Vector<double> demands = detail::full_demands(x.cols());
  Matrix<double> y = x;
  Matrix<double> scaled = values.asDiagonal() * x;
  detail::apply_update<false>(update, y, demands, context);
  detail::apply_update<false>(update, scaled, demands, context);
  for (Index c = 0; c < x.cols(); ++c) {
    const Vector<double> image = d.cwiseProduct(y.col(c)) + rho * z.dot(y.col(c)) * z;
    check((image - scaled.col(c)).norm() <= 20 * epsilon * norm * x.col(c).norm());
  }
  detail::apply_update<true>(update, y, demands, context);
  check((y - x).norm() <= 20 * epsilon * x.norm());

  const Index m = std::ssize(update.kept);
  if (m == 0) return;
  const Matrix<double> dense = direct_vectors(update.vectors);
  y = x;
  detail::multiply_kept<true>(update, y, demands, context);
  const Matrix<double> sums =
      dense.transpose().lazyProduct(Matrix<double>(x(update.kept, Eigen::seqN(0, x.cols()))));
  check((y(update.kept, Eigen::seqN(0, x.cols())) - sums).norm() <= 20 * epsilon * x.norm());
}

inline void check_updates(Index n) {
  const auto each = [n](const auto& f) {
    return Vector<double>(Vector<double>::NullaryExpr(n, f));
  };
  const Vector<double> noise = random_vector<double>(n);
  const Vector<double> z = random_vector<double>(n);
  const auto share = [n](Index i) { return static_cast<double>(i) / static_cast<double>(n); };
  const auto cantor = [](Index i) {
    double sum = 0;
    for (double step = 1; i > 0; i /= 2, step /= 20) sum += step * static_cast<double>(i % 2);
    return sum;
  };
  for (const Vector<double>& d :
       {noise, each([&](Index i) { return share(i); }),
        each([&](Index i) { return std::exp(-45 * share(i)); }),
        each([&](Index i) { return 1 + noise[i] * std::exp(-40 * share(i)); }),
        each([&](Index i) { return static_cast<double>(i % 3) + 1e-12 * noise[i]; }),
        each([&](Index i) { return static_cast<double>(i % 7) + 8 * epsilon * noise[i]; }),
        each([&](Index i) { return std::round(100 * noise[i]); }),
        each([&](Index /*i*/) { return 0.0; }), each(cantor)}) {
    for (const double rho : {1.0, -1e-3, 1e-11, -1e6}) {
      check_update(d, z, rho / static_cast<double>(n));
      check_update(
          d, each([&](Index i) { return z[i] * std::exp(-20 * std::abs(noise[n - 1 - i])); }), rho);
    }
  }
}

inline void check_diagonalize() {
  constexpr Index n = 333;
  const auto laplace = Vector<double>::NullaryExpr(n, [](Index j) {
    return 4 * std::pow(std::sin(static_cast<double>(j + 1) * std::numbers::pi / (2 * n + 2)), 2);
  });
  const Tridiagonal<double> k(Vector<double>::Constant(n, 2), Vector<double>::Constant(n - 1, -1));
  check((eigvalsh(k, {}, {.method = Method::divide}) - laplace).cwiseAbs().maxCoeff() <= 1e-13);

  Vector<Complex> column = random_vector<Complex>(n);
  column[0] = 1;
  const Toeplitz<Complex> t(column);
  const auto d = diagonalize(t);
  const Vector<Complex> x = random_vector<Complex>(n);
  const Vector<Complex> square = t.matvec(t.matvec(x));
  check((d.apply([](double w) { return w * w; }, x) - square).norm() <= 1e-12 * square.norm());
  check((t.matvec(d.eigenvectors.col(5)) - d.eigenvalues[5] * d.eigenvectors.col(5)).norm() <=
        1e-11);
  check(loss_of_orthogonality(d.eigenvectors.columns(n - 9, 9)) <= 1e-13 &&
        d.info.method == Method::divide);
  const auto [u, values, vh, info] = svd(t, 4, {.method = Method::divide});
  check((t.matmat(vh.adjoint()) - u * values.asDiagonal()).norm() <= 1e-12 * values[0]);
  // The sums inside these products would overflow, but their results do not.
  check((d.eigenvectors.matvec(x * 1e307) * 1e-307 - d.eigenvectors.matvec(x)).norm() <= 1e-12);
  check(((t * 1e-9).matvec(x * 1e307) * 1e-298 - t.matvec(x)).norm() <= 1e-10);
  check_throws<std::overflow_error>([&] { return t.matvec(x * 1e307); });
  check_throws<std::invalid_argument>([&] { return d.eigenvectors.columns(n - 1, 2); });
  check_throws<std::invalid_argument>([&] { return diagonalize(t.shifted({0, 1})); });
}

inline void test_divide() {
  for (const Index n : {1, 2, 7, 111, 1500}) check_updates(n);
  check_diagonalize();
}

}  // namespace isodiag::tests
