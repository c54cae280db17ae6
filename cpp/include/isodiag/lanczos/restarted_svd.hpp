// The k largest singular triplets of an m x n matrix with m >= n, in O(k (m + n)) memory, by
// Golub-Kahan bidiagonalisation with thick restarts (Baglama and Reichel's augmented restart).
//
// It stops when the residuals of the k Ritz triplets are together below the tolerance and no other
// value lies above the k-th. One start vector sees each repeated value only once, so that second
// condition needs a probe. By the inertia of a Schur complement, A has a further value above t
// exactly when the part of A outside the bases has one after it is given the extra row
//
//   t sqrt(sum_{i > k} r_i^2 / (t^2 - s_i^2)) v^H,
//
// where s_i and r_i are the other Ritz values and their residuals and v is the next Lanczos vector.
// Unless the probe rules that out, the k triplets are locked and the search goes on from a fresh
// vector.
#pragma once

#include <Eigen/Householder>
#include <algorithm>
#include <cmath>
#include <string>
#include <utility>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/dense/products.hpp"
#include "isodiag/dense/vectors.hpp"
#include "isodiag/lanczos/bidiagonalization.hpp"
#include "isodiag/lanczos/probe.hpp"
#include "isodiag/matrices/operator.hpp"
#include "isodiag/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// Steps between restarts, at most. The method applies when this is less than n.
constexpr Index restarted_capacity(Index k) { return 2 * k + 24; }

template <class Scalar>
class RestartedSvd {
 public:
  RestartedSvd(Operator<Scalar>& op, Index k, Context& context)
      : op_(&op),
        context_(&context),
        k_(k),
        process_(op, restarted_capacity(k), Orthogonality::full, Orthogonality::full, context),
        value_tolerance_(allowed_error(op.rows(), context.options().tol) / 4),
        residual_tolerance_(std::min(value_tolerance_, std::max(2e-13, context.options().tol))) {}

  SingularTriplets<Scalar> solve() && {
    context_->begin_stage(1);
    process_.left_slack = residual_tolerance_ / 8;
    converge(k_, false);
    for (Verdict verdict = probe(); verdict != Verdict::nothing_above; verdict = probe()) {
      // After a positive verdict only a new value will do. Otherwise it is enough that the best
      // value of a fresh Krylov space converges without entering the first k.
      restart_afresh();
      converge(k_ + 1, verdict == Verdict::something_above);
      if (!has_gained()) break;
    }
    return extract();
  }

 private:
  // Whether a value has appeared above the last of the locked ones.
  [[nodiscard]] bool has_gained() const {
    const double level = locked_[k_ - 1] + value_tolerance_ * values_[0] / 2;
    return (values_.array() > level).count() > (locked_.array() > level).count();
  }

  // Iterates until `count` triplets have converged.
  void converge(Index count, bool needs_gain) {
    const Index capacity = process_.alpha.size();
    for (Index unchecked = 1;; ++unchecked) {
      process_.step();
      context_->poll();
      const Index steps = process_.steps();
      // A check costs O(steps^2), and a step O(m steps).
      if (steps < count || (steps < capacity && unchecked * op_->rows() < 400 * steps)) continue;
      unchecked = 0;
      find_residuals();
      const double residual = residuals_.head(count).norm();
      if (residual <= residual_tolerance_ * values_[0] && (!needs_gain || has_gained())) {
        return;
      }
      report(residual);
      if (steps == capacity) restart_thick();
    }
  }

  void report(double residual) {
    const Index given = context_->options().max_products;
    const Index limit = given > 0 ? given : 500 * process_.alpha.size();
    if (context_->info().products >= limit) {
      throw ConvergenceError(
          "the " + std::to_string(k_) + " largest singular values did not converge in " +
              std::to_string(limit) +
              " products, because other values lie close to them; loosen tol, raise max_products "
              "or k, or ask for all values",
          values_.head(k_) * op_->scale());
    }
    const double digits = std::log(values_[0] / std::max(residual, epsilon * values_[0]));
    const double share = std::clamp(digits / -std::log(residual_tolerance_), 0.0, 1.0);
    context_->advance(static_cast<Index>(90 * share), 100);
  }

  // The SVD of B, on the side: its sweeps are no measure of progress.
  void decompose(Matrix<double>& x, Matrix<double>& y) {
    const Index steps = process_.steps();
    Context quiet({.workers = context_->workers(), .poll = context_->options().poll});
    values_ = bidiagonal_qr(process_.alpha.head(steps), process_.beta.head(steps - 1), x, y, quiet);
    residuals_ = process_.beta[steps - 1] * x.bottomRows<1>().transpose();
    context_->info().sweeps += quiet.info().sweeps;
  }

  void find_residuals() {
    Matrix<double> last_row = Matrix<double>::Zero(1, process_.steps());
    last_row(0, process_.steps() - 1) = 1;
    Matrix<double> none;
    decompose(last_row, none);
  }

  // The coordinates of the first `count` left and right Ritz vectors.
  std::pair<Matrix<double>, Matrix<double>> ritz_coordinates(Index count) {
    Matrix<double> x = Matrix<double>::Identity(process_.steps(), process_.steps());
    Matrix<double> y = x;
    decompose(x, y);
    return {x.leftCols(count), y.leftCols(count)};
  }

  void keep_only(const Matrix<double>& x, const Matrix<double>& y) {
    recombine_columns<Scalar>(process_.left.leading(x.rows()), x, *context_);
    recombine_columns<Scalar>(process_.right.leading(y.rows()), y, *context_);
    process_.left_slack = 0;  // What it lets through would add up over the restarts.
    process_.left.truncate(x.cols());
    process_.right.truncate(y.cols());
  }

  void restart_afresh() {
    const auto [x, y] = ritz_coordinates(k_);
    keep_only(x, y);
    locked_ = values_.head(k_);
    dropped_ = std::hypot(dropped_, residuals_.head(k_).norm());
    process_.alpha.head(k_) = locked_;
    process_.beta.head(k_).setZero();
    process_.right.append_random();
    ++restarts_;
  }

  // Keeps the best Ritz vectors, in a basis in which the projection is bidiagonal again.
  void restart_thick() {
    const Index steps = process_.steps();
    const Index kept = k_ + (steps - k_) * 2 / 5;
    auto [x, y] = ritz_coordinates(kept);
    // Vectors that have converged to rounding level stay as they are, and gather no more error.
    Index settled = 0;
    while (settled < kept && std::abs(residuals_[settled]) <= epsilon * values_[0] / root(kept)) {
      ++settled;
    }
    process_.alpha.head(settled) = values_.head(settled);
    process_.beta.head(settled).setZero();
    rebidiagonalize(settled, x.rightCols(kept - settled), y.rightCols(kept - settled));
    keep_only(x, y);
    process_.right.candidate() = process_.right[steps];
    process_.right.truncate(kept + 1);
    ++restarts_;
  }

  // Householder reduction of [residuals, diag(values)]; reversed, it ends where the next step
  // starts.
  void rebidiagonalize(Index first, MatrixRef<double> x, MatrixRef<double> y) {
    const Index count = x.cols();
    Matrix<double> arrow = Matrix<double>::Zero(count, count + 1);
    arrow.col(0) = residuals_.segment(first, count);
    arrow.rightCols(count).diagonal() = values_.segment(first, count);
    Vector<double> work(x.rows());
    Vector<double> essential;
    double weight = 0;
    for (Index i = 0; i < count; ++i) {
      const Index rest = count - i;
      essential.resize(rest - 1);
      arrow.col(i).tail(rest).makeHouseholder(essential, weight, process_.beta[first + rest - 1]);
      arrow.bottomRightCorner(rest, rest).applyHouseholderOnTheLeft(essential, weight, work.data());
      x.rightCols(rest).applyHouseholderOnTheRight(essential, weight, work.data());
      arrow.row(i).tail(rest).makeHouseholder(essential, weight, process_.alpha[first + rest - 1]);
      arrow.bottomRightCorner(rest - 1, rest)
          .applyHouseholderOnTheRight(essential, weight, work.data());
      y.rightCols(rest).applyHouseholderOnTheRight(essential, weight, work.data());
      context_->poll();
    }
    x.rowwise().reverseInPlace();
    y.rowwise().reverseInPlace();
  }

  Verdict probe() {
    const double bound = values_[k_ - 1] + value_tolerance_ * values_[0];
    const Index others = values_.size() - k_;
    const auto value = values_.tail(others).array();
    const auto residual = residuals_.tail(others).array();
    const double weight =
        bound == 0
            ? 0
            : bound * std::sqrt((residual.square() / ((bound - value) * (bound + value))).sum());
    return process_.probe_rest(bound, weight, 60 + context_->info().products);
  }

  SingularTriplets<Scalar> extract() {
    // Each restart adds rounding errors that the recurrence does not see.
    const bool needs_check = restarts_ > 8;
    const bool vectors = context_->options().vectors;
    if (vectors || needs_check) {
      const auto [x, y] = ritz_coordinates(k_);
      keep_only(x, y);
    }
    SingularTriplets<Scalar> result{.values = values_.head(k_), .left = {}, .right = {}};
    context_->info().restarts += restarts_;
    context_->info().error_estimate += std::hypot(dropped_, residuals_.head(k_).norm());
    if (vectors || needs_check) {
      result.left = std::move(process_.left).release(k_);
      result.right = std::move(process_.right).release(k_);
    }
    if (needs_check) verify(result);
    if (!vectors) result.left = result.right = Matrix<Scalar>();
    return result;
  }

  // Replaces the values by Rayleigh quotients, and checks the residuals with actual products.
  void verify(SingularTriplets<Scalar>& result) {
    Vector<Scalar> image(op_->rows());
    double worst = 0;
    for (Index i = 0; i < k_; ++i) {
      auto u = result.left.col(i);
      auto v = result.right.col(i);
      scale_vector<Scalar>(u, 1 / norm<Scalar>(u, *context_), *context_);
      scale_vector<Scalar>(v, 1 / norm<Scalar>(v, *context_), *context_);
      op_->apply(plain, v.data(), image.data(), *context_);
      result.values[i] = std::abs(dot<Scalar>(u, image, *context_));
      worst = std::max(worst, (image - result.values[i] * u).norm());
      op_->apply(adjoint, u.data(), image.data(), *context_);
      worst = std::max(worst, (image.head(v.size()) - result.values[i] * v).norm());
      context_->poll();
    }
    const Order order = sort_by_modulus(result.values);
    reorder_columns<Scalar>(result.left, order);
    reorder_columns<Scalar>(result.right, order);
    const double allowed = std::min(1e-12, 30 * epsilon * static_cast<double>(op_->rows()));
    if (worst > std::max(allowed, context_->options().tol) * result.values[0]) {
      throw ConvergenceError(
          "rounding errors from many restarts left the residuals too large; loosen tol, raise k, "
          "or ask for all values",
          result.values * op_->scale());
    }
  }

  Operator<Scalar>* op_;
  Context* context_;
  Index k_;
  Bidiagonalization<Scalar> process_;
  double value_tolerance_;  // Both relative to the norm.
  double residual_tolerance_;
  Vector<double> values_;     // Of the Ritz triplets.
  Vector<double> residuals_;  // Theirs, with signs.
  Vector<double> locked_;
  double dropped_ = 0;  // The residuals of the locked triplets.
  Index restarts_ = 0;
};

}  // namespace isodiag::detail
