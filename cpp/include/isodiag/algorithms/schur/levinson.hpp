// Levinson's recursion for any Toeplitz matrix, in 4 n^2 operations (Trench, "An Algorithm for the
// Inversion of Finite Toeplitz Matrices"). It does not pivot, so its results are only as good as
// the leading blocks are well-conditioned, and its pivots give no determinant that can be trusted.
#pragma once

#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// T forward = error e_0 and T backward = error e_{n-1}, where those entries of them are one.
template <class Scalar>
struct Predictors {
  Vector<Scalar> forward;
  Vector<Scalar> backward;
  Scalar error;
};

// `series` is t_{1-n}, ..., t_{n-1}. Nothing if a leading block is singular.
template <class Scalar>
std::optional<Predictors<Scalar>> levinson(const Vector<Scalar>& series, Context& context) {
  const Index n = (series.size() + 1) / 2;
  const Vector<Scalar> rows = series.reverse();
  Vector<Scalar> forward = Vector<Scalar>::Unit(n, 0);
  Vector<Scalar> backward = Vector<Scalar>::Unit(n, n - 1);  // It grows at its start.
  Scalar error = series[n - 1];
  for (Index m = 1;; ++m) {
    if (!(abs2(error) > abs2(epsilon) && abs2(error) < 1e100)) return {};
    if (m == n) return Predictors<Scalar>{std::move(forward), std::move(backward), error};
    const Scalar below = rows.segment(n - 1 - m, m).cwiseProduct(forward.head(m)).sum();
    const Scalar above = rows.segment(n, m).cwiseProduct(backward.tail(m)).sum();
    const Scalar to_forward = below / error;
    const Scalar to_backward = above / error;
    Scalar* __restrict x = forward.data();
    Scalar* __restrict y = backward.data() + n - 1 - m;
    for (Index j = 0; j <= m; ++j) {
      const Scalar before = x[j];
      x[j] -= times(to_forward, y[j]);
      y[j] -= times(to_backward, before);
    }
    error -= to_forward * above;
    if (m % 64 == 0) context.advance(m * m, n * n);
  }
}

// Durbin's form of it, for a Hermitian matrix with this first column and a unit diagonal. It takes
// two thirds of the time of Schur's algorithm, but is less stable, so it gives up once the
// prediction error is small. Returns the predictor, and writes |rho|^2 of each step to `squares`.
template <class Scalar>
std::optional<Vector<Scalar>> durbin_predictor(const Vector<Scalar>& column, double* squares) {
  const Index n = column.size();
  const Vector<Scalar> row = column.reverse();
  Vector<Scalar> a = Vector<Scalar>::Unit(n, 0);
  double error = 1;
  for (Index m = 1; m < n; ++m) {
    Scalar reflection = -row.segment(n - 1 - m, m).cwiseProduct(a.head(m)).sum() / error;
    squares[m - 1] = abs2(reflection);
    error *= 1 - squares[m - 1];
    if (!(error > 1e-3)) return {};
    if (squares[m - 1] < 0x1p-200) reflection = 0;  // Its products would be subnormal.
    Scalar* __restrict front = a.data();
    Scalar* __restrict back = a.data() + m;
    for (Index j = 0; j < (m + 1) / 2; ++j) {
      const Scalar before = front[j];
      front[j] += times(reflection, conj(back[-j]));
      back[-j] += times(reflection, conj(before));
    }
    if (m % 2 == 0) a[m / 2] += reflection * conj(a[m / 2]);
  }
  return a;
}

}  // namespace isodiag::detail
