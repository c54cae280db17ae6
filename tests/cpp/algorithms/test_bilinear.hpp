// The complex symmetric eigenvalue solver: its parts, its checks, and each of its limits.
#pragma once

#include <stdexcept>
#include <vector>

#include "check.hpp"
#include "isodiag/algorithms/bilinear/eigensystem.hpp"
#include "isodiag/isodiag.hpp"

namespace isodiag::tests {

inline void check_rotations() {
  using detail::ComplexRotation;
  for (const double size : {1.0, 1e-170}) {
    const Vector<Complex> x = size * random_vector<Complex>(2);
    Complex length;
    const auto g = ComplexRotation::zeroing(0, x[0], x[1], 1e3, length).value_or(ComplexRotation{});
    check(std::abs(g.c * g.c + g.s * g.s - 1.0) < 1e-13);
    check(std::abs(g.c * x[0] + g.s * x[1] - length) < 1e-13 * size);
    check(std::abs(g.c * x[1] - g.s * x[0]) < 1e-13 * size);
  }
  Complex length;
  check(!ComplexRotation::zeroing(0, 1, {1e-5, 1}, 1e3, length));

  // The Wilkinson shift is nearly zero, which would make the first rotation huge.
  const Tridiagonal<Complex> j(Vector<Complex>{{1, 5, 0}}, Vector<Complex>{{Complex(0, 1), 1e-6}});
  Matrix<Complex> w = Matrix<Complex>::Identity(3, 3);
  detail::Context context;
  const Vector<Complex> values =
      detail::complex_orthogonal_qr(j.diagonal(), j.offdiagonal(), epsilon, w, context);
  check(distance(j.matmat(w), w * values.asDiagonal()) < 1e-8);
}

inline void check_limits() {
  detail::Context context;
  Matrix<Complex> none;
  const Tridiagonal<Complex> j(random_vector<Complex>(9), random_vector<Complex>(8));
  check_throws<ConvergenceError>([&] {
    return detail::complex_orthogonal_qr(j.diagonal(), j.offdiagonal(), epsilon, none, context, 1);
  });
  // Nilpotent, so every rotation that would split it is infinite.
  const Tridiagonal<Complex> jordan(Vector<Complex>::Zero(3), Vector<Complex>{{1, Complex(0, 1)}});
  check_throws<ConvergenceError>([&] { return eig(jordan); });

  const detail::BilinearForm form{j.diagonal(), j.offdiagonal(), {}};
  const detail::BilinearPairs exact = detail::ritz_pairs(form, epsilon, context);
  const auto refine = [&](detail::BilinearPairs pairs, int steps) {
    const auto multiply = [&](const detail::ConstMatrixRef<Complex>& x,
                              detail::MatrixRef<Complex> y) { y = j.matmat(x); };
    detail::Refinement(multiply, pairs, 1e-14, epsilon, context).run(steps);
    return pairs.values;
  };
  detail::BilinearPairs spoilt = exact;
  spoilt.vectors += 1e-6 * random_matrix<Complex>(9, 9);
  check((refine(spoilt, 3) - exact.values).norm() < 1e-12);
  check_throws<ConvergenceError>([&] { return refine(spoilt, 0); });

  // A doubled pair has no residual. The vectors show it, and so do the traces.
  detail::BilinearPairs doubled = exact;
  doubled.values[1] = exact.values[0];
  doubled.vectors.col(1) = exact.vectors.col(0);
  check_throws<ConvergenceError>([&] { return refine(doubled, 3); });
  const detail::Traces traces = detail::tridiagonal_traces(j.diagonal(), j.offdiagonal());
  const Vector<double> errors = Vector<double>::Constant(9, 1e-12);
  check(traces.match(exact.values, errors) && !traces.match(doubled.values, errors));
}

inline void test_bilinear() {
  check_rotations();
  check_limits();

  const auto a = Hankel<Complex>::from_series(random_vector<Complex>(299));
  const auto [values, x, info] = eig(a, Normalize::orthogonal, {.workers = 3});
  check(distance(a.toarray(), product(x * values.asDiagonal(), x.transpose())) < 1e-9);
  check((eigvals(a) - values).norm() < 1e-10);
  check((eigvals(a, {.tol = 1e-6}) - values).norm() < 1e-5);
  check((eigvals(tridiagonalize(a, form::complex_orthogonal)) - values).norm() < 1e-5);

  const Vector<double> c{{1, -2}};
  check((eigvals(Toeplitz(c)) - Vector<Complex>{{3, -1}}).norm() < 1e-14);
  check(count_eigenvalues(Hankel(c), 0.0) == 1 && count_eigenvalues<double>(Toeplitz(c), 0.0) == 1);
  const Toeplitz lopsided(c, Vector<double>{{1, 5}});
  check(std::abs(eigvals(lopsided)[0] - Complex(1, std::sqrt(10.0))) < 1e-14);
  check_throws<std::invalid_argument>([&] { return eig(lopsided, Normalize::orthogonal); });
  check_throws<std::invalid_argument>([&] { return eigvals(a, {.method = Method::cauchy}); });
}

}  // namespace isodiag::tests
