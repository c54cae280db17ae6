// The poles of a signal subspace U, by ESPRIT in its least-squares form: the eigenvalues of the Z
// for which U Z without its last row is nearest to U without its first. They are given as rates,
// their logarithms. A pole near one is never formed, since over N samples its rounding would cost
// N epsilon.
#pragma once

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>
#include <complex>
#include <type_traits>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::detail {

// The least 1 - |last row|^2 at which the normal equations serve.
inline constexpr double least_room = 1e-3;

// Z - I, from the differences of the rows. The columns of U are orthonormal, so the normal
// equations differ from I by a term of rank one.
template <class Scalar>
Matrix<Scalar> shift_increment(const ConstMatrixRef<Scalar>& u, const ConstMatrixRef<Scalar>& steps,
                               Context& context) {
  const Vector<Scalar> last = u.row(u.rows() - 1).adjoint();
  Matrix<Scalar> increment = inner_matrix<Scalar>(u.topRows(steps.rows()), steps, context);
  const double room = 1 - last.squaredNorm();
  for (auto column : increment.colwise()) column += last * (last.dot(column) / room);
  return increment;
}

// The logarithms of one plus each step.
ISODIAG_LAZY
Vector<Complex> rates_of_steps(Vector<Complex> steps) {
  for (Complex& step : steps) {
    // A pole at zero is an impulse, and so is one this small.
    const double growth = abs2(step) < 0.25 ? std::log1p(2 * step.real() + abs2(step)) / 2
                                            : std::log(std::max(std::abs(1.0 + step), 1e-100));
    step = {growth, std::arg(1.0 + step)};
  }
  return steps;
}

// Those of a real matrix come in exact conjugate pairs.
template <class Scalar>
Vector<Complex> dense_eigenvalues(const Matrix<Scalar>& a) {
  using Solver = std::conditional_t<is_complex<Scalar>, Eigen::ComplexSchur<Matrix<Scalar>>,
                                    Eigen::RealSchur<Matrix<Scalar>>>;
  // In two steps, which spares the compiler the Schur vectors.
  const Matrix<Scalar> hessenberg = Eigen::HessenbergDecomposition<Matrix<Scalar>>(a).matrixH();
  Solver schur(a.rows());
  schur.computeFromHessenberg(hessenberg, Matrix<Scalar>(), false);
  if (schur.info() != Eigen::Success) throw ConvergenceError("the poles did not converge");
  const Matrix<Scalar>& t = schur.matrixT();
  Vector<Complex> values = t.diagonal();
  if constexpr (!is_complex<Scalar>) {
    for (Index i = 0; i + 1 < a.rows(); ++i) {
      if (t(i + 1, i) == 0) continue;
      const double half = (t(i, i) - t(i + 1, i + 1)) / 2;
      values[i] = {t(i + 1, i + 1) + half,
                   std::sqrt(std::abs(half * half + t(i, i + 1) * t(i + 1, i)))};
      values[i + 1] = std::conj(values[i]);
    }
  }
  return values;
}

template <class Scalar>
Vector<Complex> shift_rates(const ConstMatrixRef<Scalar>& u, Context& context) {
  const Matrix<Scalar> steps = u.bottomRows(u.rows() - 1) - u.topRows(u.rows() - 1);
  return rates_of_steps(dense_eigenvalues(shift_increment<Scalar>(u, steps, context)));
}

ISODIAG_SHARED_PAIR(common, shift_rates);

}  // namespace isodiag::detail
