// Eigenvectors of a real symmetric tridiagonal matrix for ascending eigenvalues, by inverse
// iteration: O(n) operations each, plus the orthogonalisation of neighbours.
//
// Vectors with residuals r overlap by at most 2 r / gap, which tells who is a neighbour. Shifts lie
// a little below their values, so that a cluster is amplified evenly. Every residual is checked,
// and after a failure the shift moves further off.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// T - shift = P L U, by elimination with partial pivoting.
class ShiftedTridiagonal {
 public:
  explicit ShiftedTridiagonal(Index n) : n_(n), rows_(n) {}

  // No pivot is smaller than `least`.
  void factor(const Vector<double>& diagonal, const Vector<double>& offdiagonal, double shift,
              double least) {
    double pivot = diagonal[0] - shift;
    double beside = n_ > 1 ? offdiagonal[0] : 0;
    for (Index i = 0; i < n_; ++i) {
      double below = i + 1 < n_ ? offdiagonal[i] : 0;
      double middle = i + 1 < n_ ? diagonal[i + 1] - shift : 0;
      double after = i + 2 < n_ ? offdiagonal[i + 1] : 0;
      double outer = 0;
      if (std::abs(pivot) < least) pivot = std::copysign(least, pivot);
      const bool is_swapped = std::abs(below) > std::abs(pivot);
      if (is_swapped) {
        std::swap(pivot, below);
        std::swap(beside, middle);
        std::swap(outer, after);
      }
      const double inverse = 1 / pivot;
      const double factor = below * inverse;
      rows_[i] = {inverse, beside * inverse, outer * inverse, factor, is_swapped};
      pivot = middle - factor * beside;
      beside = after - factor * outer;
    }
  }

  void solve(VectorRef<double> x) const {
    double carried = x[0];
    for (Index i = 0; i < n_; ++i) {
      double next = i + 1 < n_ ? x[i + 1] : 0;
      if (rows_[i].is_swapped) std::swap(carried, next);
      x[i] = carried * rows_[i].inverse;
      carried = next - rows_[i].factor * carried;
    }
    double first = 0;
    double second = 0;
    for (Index i = n_ - 1; i >= 0; --i) {
      x[i] = x[i] - rows_[i].outer * second - rows_[i].beside * first;
      second = std::exchange(first, x[i]);
    }
  }

 private:
  struct Row {
    double inverse;  // Of the pivot, and then U's other entries over it.
    double beside;
    double outer;
    double factor;
    bool is_swapped;
  };

  Index n_;
  Buffer<Row> rows_;
};

class TridiagonalEigenvectors {
 public:
  // `norm` is that of the matrix from below, and of order one. The arguments must outlive it.
  TridiagonalEigenvectors(const Vector<double>& diagonal, const Vector<double>& offdiagonal,
                          const Vector<double>& values, double norm, Context& context)
      : diagonal_(&diagonal),
        offdiagonal_(&offdiagonal),
        values_(&values),
        context_(&context),
        unit_(epsilon * norm),
        limit_(std::min(allowed_single_residual,
                        allowed_residual(diagonal.size()) / root(values.size())) *
               0.8 * norm),
        shifted_(diagonal.size()),
        vectors_(allocate_matrix<double>(diagonal.size(), values.size())) {}

  Matrix<double> solve(int attempt_limit = 8) && {
    for (Index i = 0; i < vectors_.cols(); ++i) {
      double offset = 4 * unit_;
      for (int attempt = 0; !iterate(i, offset); ++attempt) {
        if (attempt == attempt_limit) {
          throw ConvergenceError(
              "inverse iteration did not separate a cluster of eigenvalues; try another seed or "
              "another method");
        }
        offset = std::min(3 * offset, limit_ / 3) * (1 + 0.2 * context_->random().uniform());
      }
      context_->advance(i + 1, vectors_.cols());
    }
    return std::move(vectors_);
  }

 private:
  bool iterate(Index i, double offset) {
    const VectorRef<double> x = vectors_.col(i);
    shifted_.factor(*diagonal_, *offdiagonal_, (*values_)[i] - offset, unit_ / 4);
    context_->random().fill<double>(x);
    double previous = std::numeric_limits<double>::infinity();
    for (int step = 0; step < 12; ++step) {
      shifted_.solve(x);
      context_->poll();
      if (!orthonormalize(i)) return false;
      if (step == 0) continue;
      const double size = residual(i);
      // Later vectors inherit the errors of this one, so go on while that helps.
      if (size <= std::min(4 * unit_, limit_) || size > previous / 1.5) break;
      previous = size;
    }
    const double size = residual(i);
    if (!(size <= limit_)) return false;
    if (size <= worst_) return true;
    worst_ = size;
    return orthonormalize(i) && residual(i) <= limit_;
  }

  bool orthonormalize(Index i) {
    // The nearest are cheap beside the solves, and make a few vectors orthogonal to the last bit.
    constexpr Index nearest = 16;
    const double reach = 4 * root(vectors_.cols()) * worst_ / allowed_residual(vectors_.rows());
    Index first = std::max<Index>(i - nearest, 0);
    while (first > 0 && (*values_)[i] - (*values_)[first - 1] < reach) --first;
    const VectorRef<double> x = vectors_.col(i);
    double size = norm<double>(x, *context_);
    if (!std::isfinite(size)) return false;
    size = project_thoroughly<double>(vectors_.middleCols(first, i - first), x, size, *context_,
                                      Pairing::hermitian, [](double /*left*/) { return false; });
    if (size > 0) scale_vector<double>(x, 1 / size, *context_);
    return size > 0;
  }

  [[nodiscard]] double residual(Index i) const {
    const Index n = vectors_.rows();
    const double* x = &vectors_(0, i);
    const double value = (*values_)[i];
    double square = 0;
    for (Index j = 0; j < n; ++j) {
      double entry = ((*diagonal_)[j] - value) * x[j];
      if (j > 0) entry += (*offdiagonal_)[j - 1] * x[j - 1];
      if (j + 1 < n) entry += (*offdiagonal_)[j] * x[j + 1];
      square += entry * entry;
    }
    return std::sqrt(square);
  }

  const Vector<double>* diagonal_;
  const Vector<double>* offdiagonal_;
  const Vector<double>* values_;
  Context* context_;
  double unit_;
  double limit_;          // Of a residual.
  double worst_ = unit_;  // The largest so far. Equal values are neighbours even if that is zero.
  ShiftedTridiagonal shifted_;
  Matrix<double> vectors_;
};

}  // namespace isodiag::detail
