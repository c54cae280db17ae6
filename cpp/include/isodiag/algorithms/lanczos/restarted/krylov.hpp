// A Lanczos basis Z that is orthogonal only to about the square root of the rounding error, so that
// most steps read none of it. After m steps, and to rounding error,
//
//   f(Z) = Z (T + C) + beta_{m-1} z_m e_m^T,
//
// where C holds what orthogonalising has taken away. The values of T are already as good as with an
// orthogonal basis (Simon). Its vectors need a correction, for which C is kept.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <utility>
#include <vector>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/lanczos/restarted/loss_estimate.hpp"
#include "isodiag/algorithms/lanczos/restarted/recurrence.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// The estimated loss at which a vector is orthogonalised. The errors that remain are its square.
inline double bearable_overlap(double tol) { return std::clamp(std::sqrt(tol) / 30, 2e-8, 1e-5); }

// The estimate was too low. The iteration must start again, and bear less.
struct LostOrthogonality : std::exception {};

template <class Scalar>
class Krylov {
 public:
  // With a `bearable` loss of zero, every vector is orthogonalised. The basis keeps outside any
  // `locked` eigenvectors, which must outlive it.
  Krylov(Operator<Scalar>& op, Recurrence recurrence, Index capacity, double bearable,
         Context& context, const Matrix<Scalar>* locked = nullptr)
      : op_(&op),
        locked_(locked),
        context_(&context),
        recurrence_(recurrence),
        bearable_(bearable),
        t_{Vector<Scalar>::Zero(capacity), Vector<double>::Zero(capacity)},
        loss_(recurrence, capacity, context.random()) {
    for (Index side = 0; side < sides(); ++side) {
      vectors_[side] = allocate_matrix<Scalar>(length(side), capacity / sides() + 1 - side);
    }
    if (recurrence.symmetry == Symmetry::bordered) {
      vector(0).setZero();
      vector(0)[recurrence.border] = 1;
    } else {
      renew();
    }
  }

  [[nodiscard]] Index steps() const { return steps_; }
  [[nodiscard]] Index capacity() const { return t_.beta.size(); }
  [[nodiscard]] Index sides() const { return recurrence_.sides(); }
  [[nodiscard]] Index length(Index side) const { return side == 0 ? op_->cols() : op_->rows(); }
  [[nodiscard]] Recurrence recurrence() const { return recurrence_; }
  [[nodiscard]] const Coefficients<Scalar>& coefficients() const { return t_; }
  [[nodiscard]] double coupling() const { return t_.beta[steps_ - 1]; }
  [[nodiscard]] double bearable() const { return bearable_; }
  // Whether the basis spans the whole space.
  [[nodiscard]] bool is_complete() const { return steps_ == sides() * length(0) - locked_count(); }
  [[nodiscard]] Index locked_count() const { return locked_ == nullptr ? 0 : locked_->cols(); }
  // The error of the recurrence in any one direction.
  [[nodiscard]] double noise() const {
    return (epsilon * norm_ + recurrence_.noise / 4) * root(1 + restarts_) + defect_;
  }
  VectorRef<Scalar> vector(Index j) { return vectors_[j % sides()].col(j / sides()); }

  void apply(Index side, const Scalar* x, Scalar* y) {
    recurrence_.apply(*op_, side, x, y, *context_);
  }

  // It belongs after the recurrence's other terms, whose rounding errors would grow there too.
  void leave_locked(VectorRef<Scalar> x) {
    // A pass leaves the rounding of what it removes, which the next product magnifies.
    for (int pass = 0; pass < 2 && locked_count() > 0; ++pass)
      if (take_out<Scalar>(*locked_, x, *context_).norm() <= norm_) return;
  }

  void step() {
    const Index j = steps_++;
    const VectorRef<Scalar> current = vector(j);
    VectorRef<Scalar> next = vector(j + 1);
    apply(j % sides(), current.data(), next.data());
    const double before = j > 0 ? t_.beta[j - 1] : 0;
    if (j > 0) subtract_multiple<Scalar>(next, before, vector(j - 1), *context_);
    t_.alpha[j] = 0;
    if (sides() == 1) {
      const auto overlap = dot<Scalar>(current, next, *context_);
      t_.alpha[j] = recurrence_.is_linear() ? std::real(overlap) : overlap;
      subtract_multiple<Scalar>(next, overlap, current, *context_);
    }
    if (recurrence_.symmetry == Symmetry::bordered) {
      removed_.push_back(
          {j, Vector<Scalar>::Constant(1, std::exchange(next[recurrence_.border], 0))});
    }
    leave_locked(next);
    double& beta = t_.beta[j] = norm<Scalar>(next, *context_);
    norm_ = std::max(norm_, std::sqrt(abs2(t_.alpha[j]) + abs2(std::max(before, beta))));
    is_clean_ = false;
    loss_.advance(t_, j,
                  {.alpha = t_.alpha[j],
                   .before = before,
                   .after = is_negligible(beta) ? 1 : beta,
                   .noise = noise(),
                   .side = (j + 1) % sides()});
    if (is_negligible(beta)) return close();
    scale_vector<Scalar>(next, 1 / beta, *context_);
    if (const Index count = is_complete() ? j + 1 : loss_.to_clean(bearable_)) clean(count);
  }

  // Makes the last vector and the next orthogonal to all others, as a probe and a restart need.
  void settle() {
    if (!is_clean_ && coupling() > 0) clean(steps_);
  }

  // Takes from the one or two columns of w, on this side, their parts along the first `count`
  // vectors of the basis. Returns their coefficients.
  Matrix<Scalar> remove(Index side, Index count, MatrixRef<Scalar> w) {
    const ConstMatrixRef<Scalar> z = vectors_[side].leftCols(on_side(side, count));
    Matrix<Scalar> all = Matrix<Scalar>::Zero(count, w.cols());
    if (z.cols() == 0) return all;
    const Matrix<Scalar> own =
        w.cols() == 1 ? take_out<Scalar, 1>(z, w, *context_) : take_out<Scalar, 2>(z, w, *context_);
    for (Index c = 0; c < w.cols(); ++c) {
      for (Index i = 0; i < own.rows(); ++i) all(side + i * sides(), c) = own(i, c);
    }
    return all;
  }

  // The same until w, of this length, is orthogonal to them. Returns the length that is left.
  double remove_thoroughly(Index side, Index count, VectorRef<Scalar> w, double size) {
    // A pass leaves the basis's own loss times what it removes.
    for (int pass = 0; pass < 6 && size > 0; ++pass) {
      const double removed = remove(side, count, w).norm();
      leave_locked(w);
      size = norm<Scalar>(w, *context_);
      if (removed * (bearable_ + 64 * epsilon) <= 64 * epsilon * size) return size;
    }
    w.setZero();
    return 0;
  }

  // C twisted(y)
  [[nodiscard]] Matrix<Scalar> defect_of(const Matrix<Scalar>& y) const {
    Matrix<Scalar> product = Matrix<Scalar>::Zero(steps_, y.cols());
    for (Index c = 0; c < y.cols(); ++c) {
      Scalar* sums = &product(0, c);
      for (const auto& [column, entries] : removed_) {
        const Scalar factor = recurrence_.twisted(y(column, c));
        if (factor == 0.0) continue;
        for (Index i = 0; i < entries.size(); ++i) sums[i] += times(factor, entries[i]);
      }
    }
    return product;
  }

  // out = Z x for coordinates on this side, without the border if `out` has no row for it.
  void combine(Index side, const Matrix<Scalar>& x, MatrixRef<Scalar> out) {
    const Index first = out.rows() < length(side) && recurrence_.border == 0 ? 1 : 0;
    Matrix<Scalar> own(on_side(side, steps_), x.cols());
    for (Index c = 0; c < x.cols(); ++c) {
      for (Index i = 0; i < own.rows(); ++i) own(i, c) = x(side + i * sides(), c);
    }
    multiply_tall<Scalar>(out, vectors_[side].block(first, 0, out.rows(), own.rows()), own,
                          *context_);
  }

  // The same in the storage of that side, which is given up.
  Matrix<Scalar> release(Index side, const Matrix<Scalar>& x) {
    combine(side, x, vectors_[side].leftCols(x.cols()));
    vectors_[side].conservativeResize(Eigen::NoChange, x.cols());
    return std::move(vectors_[side]);
  }

  // Each side's basis becomes Z x[side], with these coefficients. If their last coupling is zero,
  // a random vector comes next. `dropped` is the norm of the residuals that they leave out.
  void restart(const std::array<Matrix<Scalar>, 2>& x, const Coefficients<Scalar>& t,
               double dropped) {
    for (Index side = 0; side < sides(); ++side) {
      combine(side, x[side], vectors_[side].leftCols(x[side].cols()));
    }
    const Index former = std::exchange(steps_, t.beta.size());
    t_.alpha.head(steps_) = t.alpha;
    t_.beta.head(steps_) = t.beta;
    removed_.clear();
    defect_ = std::hypot(defect_, dropped);
    ++restarts_;
    loss_.start(steps_);
    if (coupling() > 0) {
      vector(steps_) = vector(former);
    } else {
      renew();
    }
  }

 private:
  // A term of one column of C.
  struct Removed {
    Index column;
    Vector<Scalar> entries;
  };

  [[nodiscard]] Index on_side(Index side, Index count) const {
    return (count + sides() - 1 - side) / sides();
  }
  [[nodiscard]] bool is_negligible(double size) const { return size <= product_noise * norm_; }

  // The basis spans an invariant subspace.
  void close() {
    t_.beta[steps_ - 1] = 0;
    if (is_complete()) return;
    ++context_->info().restarts;
    renew();
    loss_.reset_latest(steps_, epsilon);
  }

  void renew() {
    VectorRef<Scalar> next = vector(steps_);
    double size = 0;
    for (int tries = 0; size == 0; ++tries) {
      if (tries == 8) throw LostOrthogonality();
      context_->poll();
      context_->random().template fill<Scalar>(next);
      if (recurrence_.symmetry == Symmetry::bordered) next[recurrence_.border] = 0;
      size = remove_thoroughly(steps_ % sides(), steps_, next, 1);
    }
    scale_vector<Scalar>(next, 1 / size, *context_);
  }

  // Orthogonalises the next vector against the first `count`. The last one goes with it, since the
  // recurrence would bring its loss straight back.
  void clean(Index count) {
    const Index j = steps_ - 1;
    const Index older = std::min(count, j);
    const Index side = steps_ % sides();
    Vector<Scalar> taken = Vector<Scalar>::Zero(count);
    if (bearable_ == 0 || !loss_.is_previous_affected(older)) {
      taken = remove(side, count, vector(steps_));
    } else if (sides() == 2) {
      account_for_last(remove(1 - side, older, vector(j)));
      taken = remove(side, count, vector(steps_));
    } else {
      const Matrix<Scalar> both = remove(0, older, vectors_[0].middleCols(j, 2));
      account_for_last(both.col(0));
      taken.head(older) = both.col(1);
      if (count > j) taken[j] = take_out<Scalar, 1>(vector(j), vector(steps_), *context_)(0, 0);
    }
    ++context_->info().reorthogonalizations;
    // A vector that loses much is mostly rounding error, which lies in every direction.
    double removed = taken.norm();
    removed_.push_back({j, taken * coupling()});
    for (int pass = 0; removed > 1e-9; ++pass) {
      const double size = norm<Scalar>(vector(steps_), *context_);
      t_.beta[j] *= size;
      if (is_negligible(t_.beta[j]) || pass == 6) return close();
      scale_vector<Scalar>(vector(steps_), 1 / size, *context_);
      removed /= size;
      if (removed < (bearable_ > 0 ? 1e-4 : 1)) break;
      taken = remove(side, count = steps_, vector(steps_));
      removed = taken.norm();
      removed_.push_back({j, taken * coupling()});
    }
    loss_.reset_latest(count, epsilon + removed * bearable_);
    is_clean_ = count == steps_;
  }

  // The last vector has given up Z c, which changes the two columns of C in which it appears.
  void account_for_last(const Vector<Scalar>& c) {
    const Index j = steps_ - 1;
    const Index count = c.size();
    if (!(c.norm() <= 2 * std::max(bearable_, bearable_overlap(0)))) throw LostOrthogonality();
    Vector<Scalar> change = Vector<Scalar>::Zero(count + 1);
    for (Index l = 0; l < count; ++l) {
      const Scalar twisted = recurrence_.twisted(c[l]);
      change[l] += times(t_.alpha[j], c[l]) - times(t_.alpha[l], twisted);
      change[l + 1] -= t_.beta[l] * twisted;
      if (l > 0) change[l - 1] -= t_.beta[l - 1] * twisted;
    }
    removed_.push_back({j - 1, c * t_.beta[j - 1]});
    removed_.push_back({j, std::move(change)});
    loss_.reset_previous(count);
    ++context_->info().reorthogonalizations;
  }

  Operator<Scalar>* op_;
  const Matrix<Scalar>* locked_;
  Context* context_;
  Recurrence recurrence_;
  double bearable_;
  std::array<Matrix<Scalar>, 2> vectors_;
  Coefficients<Scalar> t_;
  std::vector<Removed> removed_;
  LossEstimate<Scalar> loss_;
  Index steps_ = 0;
  Index restarts_ = 0;
  double norm_ = 0;  // From below.
  double defect_ = 0;
  bool is_clean_ = true;
};

}  // namespace isodiag::detail
