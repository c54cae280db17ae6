// Eigenvectors of a Hermitian Toeplitz matrix for known eigenvalues, by inverse iteration with
// Levinson's solver: O(n^2) operations each, and orthogonalisation against all earlier ones.
//
// After the first step it solves for corrections, x <- x - (T - shift)^-1 (T - value) x, so that
// the solver's error does not limit the result. A shift must be close enough to its value to
// separate it from the others, yet far enough for a stable solve where a leading block shares the
// value. A batch tries doubles first, then 106 bits or more with offsets that follow the gaps.
// Shifts lie below their values: a cluster is then amplified evenly, and a member that was passed
// over comes next. The FFT product checks every residual.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "isodiag/algorithms/durbin/shifted_toeplitz.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

template <class Scalar>
class ToeplitzEigenvectors {
 public:
  ToeplitzEigenvectors(ShiftedToeplitz<Scalar>& t, const Vector<double>& values, Context& context)
      : t_(&t),
        context_(&context),
        values_(values),
        bound_(allowed_error(t.size()) * t.norm()),
        limit_(std::min(0.8 * bound_, 0.9 * allowed_single_residual * t.norm())),
        vectors_(allocate_matrix<Scalar>(t.size(), values.size())) {}

  Matrix<Scalar> solve(int attempt_limit = 12) && {
    if (t_->norm() == 0) return Matrix<Scalar>::Identity(vectors_.rows(), vectors_.cols());
    constexpr Index batch = 8;
    for (Index first = 0; first < values_.size(); first += batch) {
      const Index count = std::min(batch, values_.size() - first);
      const Vector<double> offsets = Vector<double>::Constant(count, 1e-9 * t_->norm());
      if (iterate(first, offsets, Precision::plain_double).maxCoeff() > limit_ / 2) {
        iterate_precisely(first, count, attempt_limit);
      }
      context_->advance(first + count, values_.size());
    }
    return std::move(vectors_);
  }

 private:
  void iterate_precisely(Index first, Index count, int attempt_limit) {
    const double narrow = std::min(bound_, limit_) / 3;
    const double wide = 1e-9 * t_->norm();
    Vector<double> offsets(count);
    for (Index i = 0; i < count; ++i) {
      const Eigen::ArrayXd distances = (values_.array() - values_[first + i]).abs();
      const double gap = (distances > limit_ / 2).select(distances, t_->norm()).minCoeff();
      offsets[i] = std::clamp(gap / 1000, narrow, wide);
    }
    for (int attempt = 0; attempt < attempt_limit; ++attempt) {
      const Vector<double> residuals = iterate(
          first, offsets, attempt < 2 ? Precision::double_double : Precision::triple_double);
      if (residuals.maxCoeff() <= limit_) return;
      // A neighbour may lie outside the subset. One failure spoils the vectors after it, so in the
      // end only the first changes its offset.
      for (Index i = 0; i < count; ++i) {
        if (residuals[i] <= limit_) continue;
        offsets[i] = offsets[i] > narrow
                         ? narrow
                         : narrow * std::pow(wide / narrow, std::abs(context_->random().uniform()));
        if (attempt > 0) break;
      }
    }
    throw ConvergenceError(
        "inverse iteration did not separate a cluster of eigenvalues; try another seed or another "
        "method",
        values_ * t_->scale());
  }

  // Runs from random vectors until the residuals stop falling, and returns them.
  Vector<double> iterate(Index first, const Vector<double>& offsets, Precision precision) {
    const bool is_plain = precision == Precision::plain_double;
    const Index count = offsets.size();
    auto block = vectors_.middleCols(first, count);
    std::vector<double> shifts(count);
    for (Index i = 0; i < count; ++i) {
      shifts[i] = values_[first + i] - offsets[i] * (1 + 0.1 * context_->random().uniform());
      context_->random().template fill<Scalar>(block.col(i));
    }
    orthonormalize(first, count);

    Matrix<Scalar> residuals(block.rows(), count);
    constexpr double infinity = std::numeric_limits<double>::infinity();
    double previous = infinity;
    for (int step = 0;; ++step) {
      if (step > 0) {
        t_->solve(shifts, precision, residuals);
        block -= residuals;
      } else {
        t_->solve(shifts, precision, block);
      }
      orthonormalize(first, count);
      if (!block.allFinite()) return Vector<double>::Constant(count, infinity);
      for (Index i = 0; i < count; ++i) {
        residuals.col(i) = t_->residual(block.col(i), values_[first + i]);
      }
      Vector<double> sizes = residuals.colwise().norm();
      const double worst = sizes.maxCoeff();
      // Later vectors inherit the errors of these, so go on while that is cheap.
      const bool has_stalled = worst > previous / (is_plain ? 8 : 1.5);
      if (worst <= limit_ / 16 || (has_stalled && (is_plain || worst <= limit_)) || step == 12) {
        return sizes;
      }
      previous = worst;
    }
  }

  void orthonormalize(Index first, Index count) {
    for (Index i = first; i < first + count; ++i) {
      auto x = vectors_.col(i);
      x /= x.cwiseAbs().maxCoeff();
      x /=
          project_thoroughly<Scalar>(vectors_.leftCols(i), x, norm<Scalar>(x, *context_), *context_,
                                     Pairing::hermitian, [](double /*left*/) { return false; });
    }
  }

  ShiftedToeplitz<Scalar>* t_;
  Context* context_;
  Vector<double> values_;
  double bound_;
  double limit_;  // Of a residual.
  Matrix<Scalar> vectors_;
};

}  // namespace isodiag::detail
