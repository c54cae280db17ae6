// The eigenpairs near one shift: a short run of the bilinear Lanczos recurrence on
// (A - shift)^-1, in the coordinates in which A is symmetric. A Ritz vector counts only if the
// product with A itself shows a small residual. Most of a residual lies in the span of the basis,
// where Newton's step of bilinear/refinement.hpp removes it. The Ritz values that have not
// converged tell where more eigenvalues lie.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/tridiagonal/complex_orthogonal_qr.hpp"
#include "isodiag/kernels/tridiagonal/twisted.hpp"

namespace isodiag::detail {

struct CheckedPair {
  Complex value;
  Vector<Complex> vector;  // With x^T x = 1.
  double residual;         // Of the unit vector.
};

struct Patch {
  std::vector<CheckedPair> pairs;
  std::vector<Complex> hints;
  Index steps = 0;
  double radius = 0;           // How far from the shift its pairs reach.
  double least_gap = forever;  // From one of those to another Ritz value.
  bool is_exhausted = false;   // Whether the start vector lay in a small invariant subspace.
};

class PatchSearch {
 public:
  // x <- (A - shift)^-1 x, or A x if there is no shift.
  using Apply = std::function<void(Vector<Complex>&)>;
  // The residual that a pair may have, from its distance to the next value.
  using Allowance = std::function<double(double gap)>;

  PatchSearch(const SquareSeries& a, std::optional<Complex> shift, Allowance allowance,
              Context& context)
      : a_(&a),
        op_(a.make_operator()),
        shift_(shift),
        allowance_(std::move(allowance)),
        context_(&context) {}

  // The entries of `start` are of order one. A far smaller part of it is what is left of a known
  // vector.
  Patch run(const Apply& apply, const ConstVectorRef<Complex>& start, Index most_steps) && {
    recur(apply, start, most_steps);
    if (patch_.steps == 0 || !find_ritz_pairs()) return {};
    const double size = std::sqrt(std::abs(start.cwiseProduct(start).sum()));
    std::vector<Index> open = converged(1e-5 / size);
    Matrix<Complex> chosen(weights_.rows(), std::ssize(open));
    for (Index c = 0; c < chosen.cols(); ++c) chosen.col(c) = weights_.col(open[c]);
    Matrix<Complex> vectors = product_of<Complex>(basis_, chosen, *context_);
    for (int pass = 0;; ++pass) {
      const Matrix<Complex> residuals = accept(open, vectors);
      if (open.empty() || pass == 2) break;
      correct(open, vectors, residuals);
    }
    for (const Index i : open) patch_.hints.push_back(values_[i]);
    return std::move(patch_);
  }

 private:
  // The basis ends with the vector that would come next, unless there is none.
  void recur(const Apply& apply, const ConstVectorRef<Complex>& start, Index steps) {
    const Index n = start.size();
    steps = std::min(steps, n);
    Basis<Complex> basis(n, steps + 1, Orthogonality::partial_in_pairs,
                         context_->options().vectors ? 1e-11 : 1e-10, *context_, Pairing::bilinear);
    basis.candidate() = start;
    basis.append(0);
    alpha_.resize(steps);
    beta_.setZero(steps);
    Vector<Complex> x(n);
    double largest = 0;
    Index& m = patch_.steps;
    // A vector that is nearly isotropic would spoil all that follow it.
    for (; m < steps && abs2(basis.stretch()) <= largest_condition && !patch_.is_exhausted; ++m) {
      x = basis[m];
      a_->from_symmetric(x);
      apply(x);
      a_->to_symmetric(x);
      if (m > 0) subtract_multiple<Complex>(x, beta_[m - 1], basis[m - 1], *context_);
      alpha_[m] = basis[m].cwiseProduct(x).sum();
      if (!std::isfinite(abs2(alpha_[m]))) break;
      if (m + 1 == n) continue;
      basis.candidate() = x - alpha_[m] * basis[m];
      const double stretch = std::abs(basis.stretch());
      const double size = basis.append(product_noise * largest * stretch);
      largest = std::max(largest, (size + std::abs(alpha_[m])) / abs2(stretch));
      beta_[m] = size / basis.stretch();
      patch_.is_exhausted = size == 0;
    }
    scale_ = binary_scale(std::max(largest, largest_part(alpha_.data(), m)));
    alpha_ = divided<Complex>(alpha_.head(m), scale_);
    beta_ = divided<Complex>(beta_.head(m), scale_);
    basis_ = std::move(basis).release(std::min(m + 1, n));
  }

  bool find_ritz_pairs() {
    const Index m = patch_.steps;
    const auto offdiagonal = beta_.head(m - 1);
    Vector<Complex> ritz;
    Matrix<Complex> none;
    try {
      ritz = complex_orthogonal_qr(alpha_, offdiagonal, epsilon / 4, none, *context_);
    } catch (const ConvergenceError&) {
      return false;  // The next shift makes another matrix.
    }
    weights_.setZero(basis_.cols(), m);
    weights_.topRows(m) = twisted_vectors(alpha_, offdiagonal, ritz, *context_);
    values_ = ritz * scale_;
    if (!shift_) return true;
    values_ = values_.cwiseInverse().array() + *shift_;
    // The next vector of the recurrence gives one more step of inverse iteration for nothing.
    if (basis_.cols() > m)
      weights_.row(m) = beta_[m - 1] * weights_.row(m - 1).cwiseQuotient(ritz.transpose());
    return true;
  }

  // Of the Ritz pairs with a larger part than this in the start, those that should pass their
  // check. The others become hints.
  std::vector<Index> converged(double least_part) {
    const Index m = patch_.steps;
    const double last = basis_.cols() > m ? basis_.col(m).norm() : 0;
    std::vector<Index> present;
    for (Index i = 0; i < m; ++i) {
      if (std::abs(weights_(0, i)) > least_part && std::isfinite(abs2(values_[i])))
        present.push_back(i);
    }
    std::vector<Index> chosen;
    gaps_.resize(m);
    for (const Index i : present) {
      double square = abs2(a_->norm());
      for (const Index j : present) {
        if (j != i) square = std::min(square, abs2(values_[j] - values_[i]));
      }
      gaps_[i] = std::sqrt(square);
      const double slope = scale_ * (shift_ ? abs2(values_[i] - *shift_) : 1);
      if (slope * std::abs(beta_[m - 1] * weights_(m - 1, i)) * last <= 2 * allowance_(gaps_[i])) {
        chosen.push_back(i);
      } else {
        patch_.hints.push_back(values_[i]);
      }
    }
    return chosen;
  }

  // Moves those that pass to the patch, and returns the residuals of the rest.
  Matrix<Complex> accept(std::vector<Index>& open, Matrix<Complex>& vectors) {
    Matrix<Complex> residuals(vectors.rows(), std::ssize(open));
    Index kept = 0;
    for (Index c = 0; c < std::ssize(open); ++c) {
      CheckedPair pair{0, vectors.col(c), 0};
      pair.vector *= 1.0 / std::sqrt(pair.vector.cwiseProduct(pair.vector).sum());
      auto residual = residuals.col(kept);
      Vector<Complex> x = pair.vector;
      a_->from_symmetric(x);
      op_.apply(plain, x.data(), residual.data(), *context_, op_.scale());
      a_->to_symmetric(residual);
      // Twice, as the rounding of a sum is relative to its terms.
      for (int pass = 0; pass < 2; ++pass) {
        const Complex change = pair.vector.cwiseProduct(residual).sum();
        residual -= change * pair.vector;
        pair.value += change;
      }
      pair.residual = residual.norm() / pair.vector.norm();
      if (pair.residual <= allowance_(gaps_[open[c]])) {
        if (shift_) patch_.radius = std::max(patch_.radius, std::abs(pair.value - *shift_));
        patch_.least_gap = std::min(patch_.least_gap, gaps_[open[c]]);
        patch_.pairs.push_back(std::move(pair));
      } else {
        vectors.col(kept) = pair.vector;
        open[kept++] = open[c];
      }
      context_->poll();
    }
    open.resize(kept);
    vectors.conservativeResize(Eigen::NoChange, kept);
    residuals.conservativeResize(Eigen::NoChange, kept);
    return residuals;
  }

  // x_i += sum over the Ritz vectors j of x_j (x_j^T r_i) / (value_i - value_j)
  void correct(const std::vector<Index>& open, Matrix<Complex>& vectors,
               const Matrix<Complex>& residuals) {
    const Index m = patch_.steps;
    Matrix<Complex> parts = Matrix<Complex>::Zero(m, residuals.cols());
    Matrix<Complex> factors = parts;
    add_product(parts, 1, basis_.leftCols(m), LeftFactor::only_transposed, residuals, *context_);
    add_product(factors, 1, weights_.topRows(m), LeftFactor::only_transposed, parts, *context_);
    for (Index c = 0; c < factors.cols(); ++c) {
      for (Index j = 0; j < m; ++j) {
        factors(j, c) /= values_[open[c]] - values_[j];
        if (!(abs2(factors(j, c)) < 1e-4)) factors(j, c) = 0;
      }
    }
    add_product(vectors, 1, basis_, LeftFactor::as_given,
                product_of<Complex>(weights_, factors, *context_), *context_);
  }

  const SquareSeries* a_;
  Operator<Complex> op_;
  std::optional<Complex> shift_;
  Allowance allowance_;
  Context* context_;
  Matrix<Complex> basis_;
  double scale_ = 1;  // By which the tridiagonal matrix and its eigenvalues are divided.
  Vector<Complex> alpha_;
  Vector<Complex> beta_;
  Matrix<Complex> weights_;  // Of the basis, in each Ritz vector.
  Vector<Complex> values_;   // Those of A.
  Vector<double> gaps_;
  Patch patch_;
};

}  // namespace isodiag::detail
