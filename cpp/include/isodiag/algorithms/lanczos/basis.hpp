// The vectors of a Lanczos recurrence, kept as orthogonal as their use requires.
//
// Partial reorthogonalisation usually follows a recurrence that estimates the loss of
// orthogonality. Here the loss is measured instead, in O(n) operations a step: for a few random
// combinations s of the basis vectors, |s^H q| is about || Q^H q ||. The chance of underestimating
// it a hundredfold is 2e-8, and the next step measures it again.
//
// With the bilinear pairing, q^T q = 1 makes a vector longer than one. Its loss is relative to that
// length, and a projection is oblique: the length that it leaves says nothing about its success.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/completion.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

enum class Orthogonality : std::uint8_t {
  // Only the last vector is kept, and nothing is orthogonalised.
  none,
  // Every vector is orthogonalised against all others.
  full,
  // A vector is orthogonalised when its loss is too large.
  partial,
  // So is the one before it, in the same pass: a three-term recurrence needs both to be clean.
  partial_in_pairs,
};

// The loss that a complete reduction of order n can bear. Values feel its square, vectors itself. A
// loose tolerance gains nothing here: Gram-Schmidt against a worse basis leaves more to grow back.
inline double bearable_loss(Index n, const Options& options) {
  return options.vectors ? 4 * root(n) * epsilon : 1e-9;
}

// A residual this small, relative to the norm, is the rounding error of a product. Dropping one at
// every step can hide a value of about sqrt(n) / 2 times as much.
inline constexpr double product_noise = 4 * epsilon;

template <class Scalar>
class Basis {
 public:
  Basis(Index length, Index capacity, Orthogonality policy, double allowed_loss, Context& context,
        Pairing pairing = Pairing::hermitian)
      : vectors_(allocate_matrix<Scalar>(length, policy == Orthogonality::none ? 2 : capacity)),
        // In a short basis, measuring costs as much as orthogonalising.
        policy_(policy != Orthogonality::none && pairing == Pairing::hermitian && capacity <= 32
                    ? Orthogonality::full
                    : policy),
        pairing_(pairing),
        allowed_loss_(allowed_loss),
        context_(&context) {
    if (is_partial()) sketch_.setZero(length, 4 / parts<Scalar>);
  }

  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Index length() const { return vectors_.rows(); }
  auto operator[](Index j) { return vectors_.col(policy_ == Orthogonality::none ? j % 2 : j); }
  // Where the next vector is built.
  auto candidate() { return (*this)[size_]; }
  // The last vector over its unit-length multiple. It is one for the Hermitian pairing.
  [[nodiscard]] Scalar stretch() const { return stretch_; }
  // Whether the last vector had lost too much orthogonality.
  [[nodiscard]] bool was_repaired() const { return repaired_; }

  // Adds the candidate and returns the length that it had. One no longer than `negligible` marks an
  // invariant subspace: a random vector takes its place, and the length is zero.
  double append(double negligible, bool force_projection = false) {
    return append_of_size(norm<Scalar>(candidate(), *context_), negligible, force_projection);
  }

  void append_random() {
    double size = 0;
    for (int draw = 0; size == 0; ++draw) {
      if (draw == 100) throw defective_matrix();
      context_->random().template fill<Scalar>(candidate());
      // A real vector is as far from isotropic as can be.
      if (pairing_ == Pairing::bilinear) candidate() = candidate().real().template cast<Scalar>();
      size = project(candidate(), norm<Scalar>(candidate(), *context_), true);
      if (pairing_ == Pairing::bilinear &&
          std::abs(bilinear_square()) < std::ldexp(size * size, -2 - draw))
        size = 0;
    }
    commit(size);
  }

  // Removes the span of the basis from w, to working precision, and returns the length left.
  double project(VectorRef<Scalar> w) { return project(w, norm<Scalar>(w, *context_), false); }

  // The basis becomes Q X. Vectors beyond the rows of X keep their places, outside it.
  void recombine(const Matrix<double>& x) {
    recombine_columns<Scalar>(vectors_.leftCols(x.rows()), x, *context_);
    size_ = x.cols();
  }
  void truncate(Index count) { size_ = count; }

  // Gives up the storage, cut or orthonormally extended to `count` vectors.
  Matrix<Scalar> release(Index count) && {
    vectors_.conservativeResize(Eigen::NoChange, count);
    complete_columns<Scalar>(vectors_, std::min(size_, count), *context_);
    return std::move(vectors_);
  }

 private:
  double append_of_size(double size, double negligible, bool force_projection) {
    const bool previous_is_clean = std::exchange(clean_, false);
    repaired_ = size > negligible && is_partial() && !is_orthogonal(candidate(), size);
    if (repaired_ && policy_ == Orthogonality::partial_in_pairs && !previous_is_clean) {
      size = project_pair(size);
    } else if (size > negligible && (repaired_ || force_projection || !is_partial())) {
      size = project(candidate(), size, true);
    }
    if (size > negligible) {
      commit(size);
      return size;
    }
    ++context_->info().restarts;
    if (policy_ == Orthogonality::none) {
      candidate().setZero();
      ++size_;
    } else {
      append_random();
    }
    return 0;
  }

  [[nodiscard]] bool is_partial() const {
    return policy_ == Orthogonality::partial || policy_ == Orthogonality::partial_in_pairs;
  }

  bool is_orthogonal(const ConstVectorRef<Scalar>& w, double size) {
    const double overlap = inner_products<Scalar>(sketch_, w, *context_, pairing_).norm();
    return overlap <= allowed_loss_ * size * root(sketch_.cols());
  }

  // A candidate is done when its measured loss is bearable.
  double project(VectorRef<Scalar> w, double size, bool is_candidate) {
    if (policy_ == Orthogonality::none || size_ == 0) return size;
    if (is_candidate) {
      ++context_->info().reorthogonalizations;
      clean_ = true;
    }
    return project_thoroughly<Scalar>(
        vectors_.leftCols(size_), w, size, *context_, pairing_,
        [&](double left) { return is_candidate && is_partial() && is_orthogonal(w, left / 4); });
  }

  double project_pair(double size) {
    project_out<Scalar, 2>(vectors_.leftCols(size_ - 1), vectors_.middleCols(size_ - 1, 2),
                           *context_, pairing_);
    project_out<Scalar>(vectors_.col(size_ - 1), candidate(), *context_, pairing_);
    context_->info().reorthogonalizations += 2;
    clean_ = true;
    const double left = norm<Scalar>(candidate(), *context_);
    const bool is_enough = pairing_ == Pairing::hermitian ? left >= size / std::numbers::sqrt2
                                                          : is_orthogonal(candidate(), left);
    return is_enough ? left : project(candidate(), left, true);
  }

  Scalar bilinear_square() { return candidate().cwiseProduct(candidate()).sum(); }

  void commit(double size) {
    scale_vector<Scalar>(candidate(), 1 / size, *context_);
    for (Index i = 0; i < sketch_.cols(); ++i) {
      Eigen::Matrix<Scalar, 1, 1> weight;
      context_->random().template fill<Scalar>(weight);
      weight *= std::sqrt(3.0 / parts<Scalar>);  // Unit variance.
      subtract_multiple<Scalar>(sketch_.col(i), weight[0], candidate(), *context_);
    }
    if (pairing_ == Pairing::bilinear) {
      stretch_ = 1.0 / std::sqrt(bilinear_square());
      candidate() *= stretch_;
    }
    ++size_;
  }

  Matrix<Scalar> vectors_;
  Matrix<Scalar> sketch_;
  Orthogonality policy_;
  Pairing pairing_;
  Scalar stretch_ = 1;
  double allowed_loss_;
  Context* context_;
  Index size_ = 0;
  bool clean_ = true;  // Whether the last vector was orthogonalised.
  bool repaired_ = false;
};

}  // namespace isodiag::detail
