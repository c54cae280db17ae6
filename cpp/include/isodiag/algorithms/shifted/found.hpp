// The eigenpairs that the patches have found, and the proof that they are the whole spectrum.
//
// The vectors are not kept unless they are wanted. Each is taken out of two random vectors: one
// starts every patch, and the other is a witness. A vector that has no part in them is already
// known. Once there are n vectors X, the witness w has become about (I - X X^T) w. If that is
// small, X^T is the inverse of X: no value is doubled or missing, and the residuals bound the
// errors.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/algorithms/bilinear/quotient.hpp"
#include "isodiag/algorithms/bilinear/ritz.hpp"
#include "isodiag/algorithms/shifted/patch.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/kernels/dense/conjugates.hpp"

namespace isodiag::detail {

inline ConvergenceError inseparable_values() {
  return ConvergenceError(
      "shifts cannot tell the eigenvalues apart, as they are repeated, clustered or "
      "nearly defective; use method='auto'");
}

class FoundPairs {
 public:
  FoundPairs(const SquareSeries& a, Context& context)
      : a_(&a),
        values_(a.order()),
        conditions_(a.order()),
        residuals_(a.order()),
        sources_(a.order(), -1),
        probes_(a.order(), 2),
        context_(&context) {
    for (auto probe : probes_.colwise()) context.random().fill<Complex>(probe);
    if (context.options().vectors) vectors_ = allocate_matrix<Complex>(a.order(), a.order());
  }

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] auto values() const { return values_.head(count_); }
  [[nodiscard]] auto start() const { return probes_.col(0); }
  [[nodiscard]] double mean_condition() const {
    return (10 + conditions_.head(count_).sum()) / static_cast<double>(1 + count_);
  }

  // With its conjugate, if the matrix is real and that is another pair.
  void add(const CheckedPair& pair) {
    if (!add_if_new(pair.value, pair.vector, pair.residual) || !a_->is_real()) return;
    const Index first = count_ - 1;
    if (!add_if_new(conj(pair.value), a_->conjugate(pair.vector), pair.residual))
      values_[first].imag(0);
    sources_[count_ - 1] = first;
  }

  // All n pairs. The error of each value must be within the target times its condition number.
  EstimatedPairs conclude(double target) && {
    if (!(probes_.col(1).norm() <= 10 * independent_loss)) throw inseparable_values();
    const double rounding = 4 * epsilon * a_->norm();
    Vector<double> errors(count_);
    context_->for_pieces(count_, 64, [&](Index begin, Index size) {
      for (Index i = begin; i < begin + size; ++i) {
        const double square = abs2(residuals_[i]) * conditions_[i];
        errors[i] = std::min(conditions_[i] * residuals_[i],
                             quotient_error(i, square, values_, conditions_));
      }
    });
    if (!(errors.array() <= target * conditions_.array()).all()) throw inseparable_values();
    for (auto x : vectors_.colwise()) {
      a_->from_symmetric(x);
      x *= 1 / x.norm();
      context_->poll();
    }
    pair_vectors(vectors_, sources_);
    return {std::move(values_), errors + rounding * conditions_, std::move(vectors_)};
  }

 private:
  bool add_if_new(Complex value, const Vector<Complex>& x, double residual) {
    const Matrix<Complex> parts =
        inner_products<Complex, 2>(x, probes_, *context_, Pairing::bilinear);
    if (count_ == values_.size() || !(parts.norm() > 1e-3)) return false;
    subtract_combinations<Complex, 2>(probes_, x, parts, *context_);
    values_[count_] = value;
    conditions_[count_] = x.squaredNorm();
    residuals_[count_] = residual;
    if (!(conditions_[count_] <= largest_condition)) throw inseparable_values();
    if (vectors_.size() > 0) vectors_.col(count_) = x;
    ++count_;
    return true;
  }

  const SquareSeries* a_;
  Index count_ = 0;
  Vector<Complex> values_;
  Vector<double> conditions_;
  Vector<double> residuals_;
  std::vector<Index> sources_;  // As pair_conjugates gives them.
  Matrix<Complex> vectors_;
  Matrix<Complex> probes_;
  Context* context_;
};

}  // namespace isodiag::detail
