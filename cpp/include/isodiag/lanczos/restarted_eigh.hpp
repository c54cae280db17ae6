// The k largest or smallest eigenpairs of a Hermitian matrix: the symmetric Lanczos recurrence,
// with full reorthogonalisation, as a process for ThickRestart.
//
// By the inertia of a Schur complement, A has a further eigenvalue above t exactly when the part of
// A outside the basis has one after sum_{i > k} r_i^2 / (t - s_i) q q^H is added to it, where s_i
// and r_i are the other Ritz values and their residuals and q is the next Lanczos vector.
#pragma once

#include <Eigen/Householder>
#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/dense/vectors.hpp"
#include "isodiag/lanczos/basis.hpp"
#include "isodiag/lanczos/probe.hpp"
#include "isodiag/lanczos/thick_restart.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/planning/results.hpp"
#include "isodiag/tridiagonal/symmetric_qr.hpp"

namespace isodiag::detail {

// Works on sign * A.
template <class Scalar>
struct RestartedTridiagonalization {
  using Coordinates = std::array<Matrix<double>, 1>;

  RestartedTridiagonalization(Operator<Scalar>& matrix, double direction, Index k, Context& call)
      : op(&matrix),
        context(&call),
        sign(direction),
        basis(matrix.rows(), restarted_capacity(k) + 1, Orthogonality::full, 0, call),
        alpha(restarted_capacity(k)),
        beta(restarted_capacity(k)) {
    basis.append_random();
  }

  [[nodiscard]] Index steps() const { return basis.size() - 1; }

  void step() {
    const Index j = steps();
    auto image = basis.candidate();
    op->apply(plain, basis[j].data(), image.data(), *context, sign);
    if (j > 0) subtract_multiple<Scalar>(image, beta[j - 1], basis[j - 1], *context);
    alpha[j] = std::real(dot<Scalar>(basis[j], image, *context));
    subtract_multiple<Scalar>(image, alpha[j], basis[j], *context);
    beta[j] = basis.append(product_noise * norm_estimate);
    norm_estimate = std::max(norm_estimate, std::hypot(alpha[j], beta[j]));
  }

  RitzValues ritz(Coordinates* coordinates, Context& quiet) const {
    const Index j = steps();
    Matrix<double> x = Matrix<double>::Identity(j, j).bottomRows(coordinates ? j : 1);
    Vector<double> values = symmetric_qr(alpha.head(j), beta.head(j - 1), x, quiet);
    reorder_columns<double>(x, sort_by(values, std::negate()));
    RitzValues result{.values = values,
                      .residuals = beta[j - 1] * x.bottomRows<1>().transpose(),
                      .norm = std::max(norm_estimate, values.cwiseAbs().maxCoeff())};
    if (coordinates) *coordinates = {std::move(x)};
    return result;
  }

  // Householder reduction of the arrowhead matrix; reversed, it ends where the next step starts.
  void condense(const RitzValues& current, Index first, Coordinates& coordinates) {
    const Index count = coordinates[0].cols() - first;
    auto x = coordinates[0].rightCols(count);
    Matrix<double> block = current.values.segment(first, count).asDiagonal();
    Vector<double> coupling = current.residuals.segment(first, count);
    Vector<double> work(x.rows());
    double weight = 0;
    for (Index rest = count; rest > 0; --rest) {
      Vector<double> essential(rest - 1);
      coupling.makeHouseholder(essential, weight, beta[first + rest - 1]);
      auto corner = block.bottomRightCorner(rest, rest);
      corner.applyHouseholderOnTheLeft(essential, weight, work.data());
      corner.applyHouseholderOnTheRight(essential, weight, work.data());
      x.rightCols(rest).applyHouseholderOnTheRight(essential, weight, work.data());
      alpha[first + rest - 1] = corner(0, 0);
      resize_safely(coupling, rest - 1);
      coupling = corner.col(0).tail(rest - 1);
      context->poll();
    }
    x.rowwise().reverseInPlace();
  }

  void keep(const Coordinates& coordinates) { basis.recombine(coordinates[0]); }
  void continue_from(Index step) { basis.append_former(step); }
  void continue_afresh() { basis.append_random(); }

  Verdict probe_above(double bound, const RitzValues& current, Index k, Index max_products) {
    if (current.norm == 0) return Verdict::nothing_above;  // A random vector was annihilated.
    const Index j = steps();
    const double weight = (current.residuals.tail(j - k).array().square() /
                           (bound - current.values.tail(j - k).array()))
                              .sum();
    basis.truncate(j);
    const Verdict verdict = probe<Scalar>(
        Sought::eigenvalue, {op->rows(), op->rows()}, bound, max_products, *context,
        [&](int /*side*/, const Vector<Scalar>& x, Vector<Scalar>& y) {
          op->apply(plain, x.data(), y.data(), *context, sign);
          subtract_multiple<Scalar>(y, -weight * dot<Scalar>(basis[j], x, *context), basis[j],
                                    *context);
        },
        [&](int /*side*/, Vector<Scalar>& x) { return basis.project(x); });
    basis.truncate(j + 1);
    return verdict;
  }

  std::pair<double, double> refine(Index i) {
    auto x = basis[i];
    normalize<Scalar>(x, *context);
    Vector<Scalar> image(x.size());
    op->apply(plain, x.data(), image.data(), *context, sign);
    const double value = std::real(dot<Scalar>(x, image, *context));
    return {value, (image - value * x).norm()};
  }

  Operator<Scalar>* op;
  Context* context;
  double sign;
  Basis<Scalar> basis;
  Vector<double> alpha;
  Vector<double> beta;
  double norm_estimate = 0;  // From below.
};

// The largest for sign 1 and the smallest for sign -1, in no particular order.
template <class Scalar>
Eigenpairs<Scalar> restarted_eigh(Operator<Scalar>& op, double sign, Index k, Context& context) {
  RestartedTridiagonalization<Scalar> process(op, sign, k, context);
  ThickRestart driver(process, k, op.rows(), sign * op.scale(), context);
  const Vector<double> values = sign * driver.solve();
  return {
      .values = values,
      .vectors = context.options().vectors ? std::move(process.basis).release(k) : Matrix<Scalar>(),
      .norm = std::max(driver.norm(), values.cwiseAbs().maxCoeff())};
}

}  // namespace isodiag::detail
