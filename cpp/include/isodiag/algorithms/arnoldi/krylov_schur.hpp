// The invariant subspace of the k eigenvalues of largest modulus, of any operator B, by Arnoldi's
// method with the restarts of Stewart, "A Krylov-Schur Algorithm for Large Eigenproblems".
//
// One start vector sees only one vector of a repeated value. So when k values have converged, the
// recurrence goes on from a new random vector w, orthogonal to theirs. A missed copy of a value has
// a unit left vector y, for which y^H Q is y^H w times a row that follows from the Hessenberg
// matrix alone. As |y^H Q| <= 1, a long row shows that w would have had almost no part along y.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "isodiag/algorithms/arnoldi/ordered_schur.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/completion.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// B basis = basis triangle
struct InvariantSubspace {
  Matrix<Complex> basis;
  Matrix<Complex> triangle;
};

class KrylovSchur {
 public:
  using Apply = std::function<void(const Complex* x, Complex* y)>;

  struct Goal {
    Index count;
    // From the modulus of the last of those: the residual that they may have, and the least modulus
    // of further values that must come with them.
    std::function<double(double)> residual;
    std::function<double(double)> least_modulus;
    // It stops if its first look finds the k moduli above this, and within a factor of two.
    double flat_above = forever;
    Index products = 1;  // In one step.
  };

  static Index capacity(Index k, Index n) { return std::min(n, 2 * k + 24); }
  // With those that must come with the k.
  static Index most_values(Index k, Index n) { return capacity(k, n) == n ? n : k + k / 3 + 8; }

  KrylovSchur(Index n, Apply apply, Goal goal, Context& context)
      : apply_(std::move(apply)),
        goal_(std::move(goal)),
        m_(capacity(goal_.count, n)),
        basis_(allocate_matrix<Complex>(n, m_ + 1)),
        sketch_(Vector<Complex>::Zero(n)),
        h_(Matrix<Complex>::Zero(m_ + 1, m_)),
        context_(&context) {}

  // Empty if the goal lets it stop on a flat spectrum.
  InvariantSubspace run() && {
    const Index k = goal_.count;
    context_->random().fill<Complex>(basis_.col(0));
    normalize<Complex>(basis_.col(0), *context_);
    for (;;) {
      extend();
      if (is_probing_ && finds_no_copy()) return conclude();
      // Where steps are dear, the first cycle looks early.
      const bool looks = steps_ < m_ && size_ >= k + 12 && (size_ - k) % 6 == 0 &&
                         basis_.rows() >= 40 * m_ && !is_probing_;
      if (size_ < m_ && !looks) continue;

      OrderedSchur schur(h_.topLeftCorner(size_, size_));
      if (is_probing_) {
        schur.sort(known_, *context_);
        is_probing_ = std::abs(schur.triangle(known_, known_)) <= ceiling_;
      }
      const double excess = is_probing_ ? forever : examine(schur);
      const double first = std::abs(schur.triangle(0, 0));
      const double last = std::abs(schur.triangle(k - 1, k - 1));
      if (excess <= 1) {
        restart(schur, known_);
        ceiling_ = (1 + 1e-8) * last + 100 * epsilon * first;
        if (!start_probe()) return conclude();
      } else if (size_ == m_) {
        restart(schur, known_ + (m_ - known_) / 2);
        report(is_probing_ ? 1 : excess);
      } else if (size_ == k + 12 && last > std::max(first / 2, goal_.flat_above)) {
        return {};
      }
    }
  }

 private:
  // A pass of Gram-Schmidt is repeated if its result overlaps a random combination of the basis.
  void extend() {
    const Index j = size_++;
    auto w = basis_.col(j + 1);
    apply_(basis_.col(j).data(), w.data());
    ++steps_;
    const double given = norm<Complex>(w, *context_);
    if (!std::isfinite(given)) throw ConvergenceError("the inverse overflowed; move sigma");
    double size = given;
    bool is_kept = false;
    subtract_multiple<Complex>(sketch_, context_->random().direction(), basis_.col(j), *context_);
    for (int pass = 0; pass < 3 && !is_kept && size > epsilon * given; ++pass) {
      h_.col(j).head(j + 1) += take_out<Complex>(basis_.leftCols(j + 1), w, *context_);
      size = norm<Complex>(w, *context_);
      is_kept =
          std::abs(dot<Complex>(sketch_, w, *context_)) <= root(w.size() + 64) * epsilon * size;
    }
    ++context_->info().reorthogonalizations;
    if (size_ == basis_.rows()) return;
    if (is_kept && size > epsilon * given) {
      h_(j + 1, j) = size;
      scale_vector<Complex>(w, 1 / size, *context_);
    } else {
      complete_columns<Complex>(basis_.leftCols(j + 2), j + 1, *context_);
    }
    context_->advance(std::min(steps_, m_), 10 * m_);
  }

  // Sorts the values and counts those that are wanted. Returns their residual over its goal.
  double examine(OrderedSchur& schur) {
    schur.sort(0, *context_);
    const Vector<double> moduli = schur.triangle.diagonal().cwiseAbs();
    const double last = moduli[goal_.count - 1];
    const Index most = std::min(size_, most_values(goal_.count, basis_.rows()));
    for (known_ = goal_.count; known_ < most && moduli[known_] >= goal_.least_modulus(last);)
      ++known_;
    if (known_ == size_ && size_ < m_) return forever;
    const double residual =
        std::abs(h_(size_, size_ - 1)) * schur.vectors.row(size_ - 1).head(known_).norm();
    return residual == 0 ? 0 : residual / goal_.residual(last);
  }

  void restart(const OrderedSchur& schur, Index count) {
    const auto kept = schur.vectors.leftCols(count);
    const Complex coupling = h_(size_, size_ - 1);
    multiply_tall<Complex>(basis_.leftCols(count), basis_.leftCols(size_), kept, *context_);
    basis_.col(count) = basis_.col(size_);
    h_.setZero();
    h_.topLeftCorner(count, count) = schur.triangle.topLeftCorner(count, count);
    h_.row(count).head(count) = coupling * kept.bottomRows(1);
    if (is_probing_) {
      rows_.leftCols(count) = product_of<Complex>(rows_.leftCols(size_), kept, *context_);
      rows_.col(count) = rows_.col(size_);
    }
    size_ = count;
    Matrix<Complex> weights(count, 1);
    for (Complex& weight : weights.reshaped()) weight = context_->random().direction();
    sketch_.setZero();
    subtract_combinations<Complex>(sketch_, basis_.leftCols(count), weights, *context_);
    ++context_->info().restarts;
  }

  // False if none is needed. Copies of the last value would only tie with it.
  bool start_probe() {
    Index above = 0;
    while (above < known_ && std::abs(h_(above, above)) > ceiling_) ++above;
    if (above == 0 || m_ == basis_.rows()) return false;
    suspects_ = h_.diagonal().head(above);
    rows_.setZero(above, m_ + 1);
    rows_.col(known_).setOnes();
    h_.row(known_).setZero();
    complete_columns<Complex>(basis_.leftCols(known_ + 1), known_, *context_);
    return is_probing_ = true;
  }

  // Takes the rows through the last step. The chance of so small a part in a random vector is 1e-8.
  bool finds_no_copy() {
    const Index j = size_ - 1;
    bool is_clear = true;
    for (Index i = 0; i < suspects_.size(); ++i) {
      auto row = rows_.row(i);
      const Complex left = suspects_[i] * row[j] -
                           row.head(size_).transpose().cwiseProduct(h_.col(j).head(size_)).sum();
      if (std::abs(left) > 1e4 * root(basis_.rows()) * std::abs(h_(size_, j))) {
        suspects_[i] = 0;
        row.setZero();
      } else {
        row[size_] = left == 0.0 ? 0 : left / h_(size_, j);
      }
      is_clear = is_clear && suspects_[i] == 0.0;
    }
    return is_clear;
  }

  InvariantSubspace conclude() {
    basis_.conservativeResize(Eigen::NoChange, known_);
    return {std::move(basis_), h_.topLeftCorner(known_, known_)};
  }

  // `excess` is the residual over its goal.
  void report(double excess) {
    const double digits_left = std::clamp(std::log10(excess), 0.0, 16.0);
    context_->advance(static_cast<Index>(10 * (16 - digits_left)), 200);
    const Index limit = context_->options().max_products;
    if (limit > 0
            ? steps_ * goal_.products < limit
            : steps_ < 500 * m_ && !context_->budget().is_below(static_cast<double>(steps_))) {
      return;
    }
    ConvergenceError error(
        "Arnoldi's method did not converge, as the wanted eigenvalues do not stand apart from the "
        "rest; ask for more of them, or raise max_products");
    error.set_complex_partial(h_.diagonal().head(goal_.count));
    throw error;  // NOLINT(misc-throw-by-value-catch-by-reference): it needs its values first.
  }

  Apply apply_;
  Goal goal_;
  Index m_;
  Matrix<Complex> basis_;
  Vector<Complex> sketch_;
  Matrix<Complex> h_;
  Context* context_;
  Index steps_ = 0;
  Index size_ = 0;   // The columns of the Hessenberg matrix.
  Index known_ = 0;  // The values that are wanted, with their ties.
  bool is_probing_ = false;
  double ceiling_ = 0;        // Of the moduli that tie with the last value.
  Vector<Complex> suspects_;  // The values that may have copies, or zero once they are cleared.
  Matrix<Complex> rows_;
};

}  // namespace isodiag::detail
