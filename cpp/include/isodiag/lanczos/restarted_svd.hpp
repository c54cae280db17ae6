// The k largest singular triplets of an m x n matrix with m >= n: the Golub-Kahan recurrence as a
// process for ThickRestart.
//
// By the inertia of a Schur complement, A has a further value above t exactly when the part of A
// outside the bases has one after it is given the extra row
//
//   t sqrt(sum_{i > k} r_i^2 / (t^2 - s_i^2)) v^H,
//
// where s_i and r_i are the other Ritz values and their residuals and v is the next Lanczos vector.
#pragma once

#include <Eigen/Householder>
#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/dense/vectors.hpp"
#include "isodiag/lanczos/bidiagonalization.hpp"
#include "isodiag/lanczos/thick_restart.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

template <class Scalar>
struct RestartedBidiagonalization : Bidiagonalization<Scalar> {
  using Base = Bidiagonalization<Scalar>;
  using Base::alpha, Base::beta, Base::context, Base::left, Base::op, Base::right, Base::steps;
  using Coordinates = std::array<Matrix<double>, 2>;

  RestartedBidiagonalization(Operator<Scalar>& matrix, Index k, Context& call)
      : Base(matrix, restarted_capacity(k), Orthogonality::full, Orthogonality::full, call) {
    this->left_slack = residual_tolerance(matrix.rows(), call.options().tol) / 8;
  }

  RitzValues ritz(Coordinates* coordinates, Context& quiet) const {
    const Index j = steps();
    Matrix<double> x = Matrix<double>::Identity(j, j).bottomRows(coordinates ? j : 1);
    Matrix<double> y = coordinates ? x : Matrix<double>();
    RitzValues result{.values = bidiagonal_qr(alpha.head(j), beta.head(j - 1), x, y, quiet),
                      .residuals = beta[j - 1] * x.bottomRows<1>().transpose()};
    result.norm = result.values[0];
    if (coordinates) *coordinates = {std::move(x), std::move(y)};
    return result;
  }

  // Householder reduction of [residuals, diag(values)]; reversed, it ends where the next step
  // starts.
  void condense(const RitzValues& current, Index first, Coordinates& coordinates) {
    const Index count = coordinates[0].cols() - first;
    auto x = coordinates[0].rightCols(count);
    auto y = coordinates[1].rightCols(count);
    Matrix<double> arrow = Matrix<double>::Zero(count, count + 1);
    arrow.col(0) = current.residuals.segment(first, count);
    arrow.rightCols(count).diagonal() = current.values.segment(first, count);
    Vector<double> work(x.rows());
    double weight = 0;
    for (Index i = 0; i < count; ++i) {
      const Index rest = count - i;
      Vector<double> essential(rest - 1);
      arrow.col(i).tail(rest).makeHouseholder(essential, weight, beta[first + rest - 1]);
      arrow.bottomRightCorner(rest, rest).applyHouseholderOnTheLeft(essential, weight, work.data());
      x.rightCols(rest).applyHouseholderOnTheRight(essential, weight, work.data());
      arrow.row(i).tail(rest).makeHouseholder(essential, weight, alpha[first + rest - 1]);
      arrow.bottomRightCorner(rest - 1, rest)
          .applyHouseholderOnTheRight(essential, weight, work.data());
      y.rightCols(rest).applyHouseholderOnTheRight(essential, weight, work.data());
      context->poll();
    }
    x.rowwise().reverseInPlace();
    y.rowwise().reverseInPlace();
  }

  void keep(const Coordinates& coordinates) {
    left.recombine(coordinates[0]);
    right.recombine(coordinates[1]);
    this->left_slack = 0;  // What it lets through would add up over the restarts.
  }

  void continue_from(Index step) { right.append_former(step); }
  void continue_afresh() { right.append_random(); }

  Verdict probe_above(double bound, const RitzValues& current, Index k, Index max_products) {
    const auto value = current.values.tail(steps() - k).array();
    const auto residual = current.residuals.tail(steps() - k).array();
    const double sum =
        bound == 0 ? 0 : (residual.square() / ((bound - value) * (bound + value))).sum();
    return this->probe_rest(bound, bound * std::sqrt(sum), max_products);
  }

  std::pair<double, double> refine(Index i) {
    auto u = left[i];
    auto v = right[i];
    normalize<Scalar>(u, *context);
    normalize<Scalar>(v, *context);
    Vector<Scalar> image(u.size());
    op->apply(plain, v.data(), image.data(), *context);
    const double value = std::abs(dot<Scalar>(u, image, *context));
    const double residual = (image - value * u).norm();
    op->apply(adjoint, u.data(), image.data(), *context);
    return {value, std::max(residual, (image.head(v.size()) - value * v).norm())};
  }
};

template <class Scalar>
SingularTriplets<Scalar> restarted_svd(Operator<Scalar>& op, Index k, Context& context) {
  RestartedBidiagonalization<Scalar> process(op, k, context);
  SingularTriplets<Scalar> result{
      .values = ThickRestart(process, k, op.rows(), op.scale(), context).solve(),
      .left = {},
      .right = {}};
  const Order order = sort_by_modulus(result.values);
  if (context.options().vectors) {
    result.left = std::move(process.left).release(k);
    result.right = std::move(process.right).release(k);
    reorder_columns<Scalar>(result.left, order);
    reorder_columns<Scalar>(result.right, order);
  }
  return result;
}

}  // namespace isodiag::detail
