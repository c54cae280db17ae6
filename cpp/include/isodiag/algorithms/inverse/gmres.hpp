// Solves A x = b from an approximate inverse, by flexible GMRES (Saad, "A Flexible Inner-Outer
// Preconditioned GMRES Algorithm"). Every step measures the backward error
// |b - A x| / (|A| |x| + |b|) by a product with A itself, and a good inverse needs no step at all.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// The contract allows 20 epsilon, of which the rounding of the measurement needs a little.
inline double allowed_backward_error(double tol) { return std::max(17 * epsilon, tol); }

template <class Scalar>
class Gmres {
 public:
  // It stops at this backward error, or at a residual of this share of b.
  struct Goal {
    double tol = 0;
    double residual = 0;
  };

  Gmres(const AnyMatrix<Scalar>& a, const Factors<Scalar>& factors, Context& context)
      : op_(a.make_operator()),
        inverse_(factors.make_inverse()),
        norm_(factors.norm),
        context_(&context),
        residual_(a.rows()) {}

  // Whether x has met the goal. Its entries, and those of b, must be far from overflow.
  bool solve(bool transpose, const Vector<Scalar>& b, Vector<Scalar>& x, Goal goal) {
    action_.transpose = transpose;
    goal_ = goal;
    b_norm_ = norm<Scalar>(b, *context_);
    x = b;
    inverse_(transpose, x, *context_);
    measure(b, x);
    if (is_done()) return true;
    if (!(residual_norm_ < b_norm_)) {
      x.setZero();
      measure(b, x);
    }
    for (steps_ = 0; steps_ < most_steps && !is_done();) {
      const double before = residual_norm_;
      if (!cycle(b, x) || !(residual_norm_ < 0.9 * before)) break;
    }
    return is_done() || error_ <= allowed_backward_error(goal.tol);
  }

  // Of the last solution.
  [[nodiscard]] double backward_error() const { return error_; }

 private:
  static constexpr Index most_steps = 48;
  static constexpr Index cycle_length = 16;

  [[nodiscard]] bool is_done() const {
    return error_ <= std::max(12 * epsilon, goal_.tol / 2) ||
           residual_norm_ <= goal_.residual * b_norm_;
  }

  void measure(const Vector<Scalar>& b, const Vector<Scalar>& x) {
    op_.apply(action_, x.data(), residual_.data(), *context_);
    residual_ = b - residual_;
    residual_norm_ = norm<Scalar>(residual_, *context_);
    const double size = norm_ * norm<Scalar>(x, *context_) + b_norm_;
    error_ = std::isfinite(size) ? (residual_norm_ == 0 ? 0 : residual_norm_ / size) : size;
    context_->poll();
  }

  // Arnoldi's steps, until rounding parts the true residual from the one that they predict. False
  // if a number is not finite.
  bool cycle(const Vector<Scalar>& b, Vector<Scalar>& x) {
    const Vector<Scalar> start = x;
    std::vector<Vector<Scalar>> basis{residual_ / residual_norm_};
    std::vector<Vector<Scalar>> directions;
    Matrix<Scalar> triangle = Matrix<Scalar>::Zero(cycle_length + 1, cycle_length);
    Vector<Scalar> target = Vector<Scalar>::Unit(cycle_length + 1, 0) * residual_norm_;
    std::vector<std::pair<Scalar, Scalar>> rotations;
    const auto rotate = [&](Index i, auto&& column) {
      const auto [c, s] = rotations[i];
      const Scalar upper = conj(c) * column[i] + conj(s) * column[i + 1];
      column[i + 1] = c * column[i + 1] - s * column[i];
      column[i] = upper;
    };
    for (Index j = 0; j < cycle_length && steps_ < most_steps; ++j) {
      ++steps_;
      Vector<Scalar>& z = directions.emplace_back(basis[j]);
      inverse_(action_.transpose, z, *context_);
      Vector<Scalar> image(z.size());
      op_.apply(action_, z.data(), image.data(), *context_);
      auto column = triangle.col(j);
      const double rest = orthogonalize(image, basis, column);
      column[j + 1] = rest;
      for (Index i = 0; i < j; ++i) rotate(i, column);
      const double length = std::hypot(std::abs(column[j]), rest);
      if (!std::isfinite(length) || length == 0) return false;
      rotations.emplace_back(column[j] / length, rest / length);
      rotate(j, column);
      rotate(j, target);

      Vector<Scalar> weights = target.head(j + 1);
      x = start;
      for (Index i = j; i >= 0; --i) {
        weights[i] /= triangle(i, i);
        weights.head(i) -= weights[i] * triangle.col(i).head(i);
        subtract_multiple<Scalar>(x, -weights[i], directions[i], *context_);
      }
      measure(b, x);
      if (is_done() || std::abs(target[j + 1]) < residual_norm_ / 10) break;
      basis.emplace_back(image / rest);
    }
    return true;
  }

  // Adds what it takes out to `column`, and returns the norm of the rest.
  double orthogonalize(Vector<Scalar>& x, const std::vector<Vector<Scalar>>& basis,
                       VectorRef<Scalar> column) {
    for (int pass = 0; pass < 2; ++pass) {
      for (Index i = 0; i < std::ssize(basis); ++i) {
        const auto overlap = dot<Scalar>(basis[i], x, *context_);
        column[i] += overlap;
        subtract_multiple<Scalar>(x, overlap, basis[i], *context_);
      }
    }
    return norm<Scalar>(x, *context_);
  }

  Operator<Scalar> op_;
  typename Factors<Scalar>::Inverse inverse_;
  double norm_;
  Context* context_;
  Action action_;
  Goal goal_;
  Vector<Scalar> residual_;
  double b_norm_ = 0;
  double residual_norm_ = 0;
  double error_ = 0;
  Index steps_ = 0;
};

}  // namespace isodiag::detail
