// The real or complex symmetric (not Hermitian) tridiagonal matrix. It is immutable.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/matrices/structured.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
class Tridiagonal : public detail::StructuredMatrix<Tridiagonal<Scalar>, Scalar> {
 public:
  Tridiagonal(Vector<Scalar> diagonal, Vector<Scalar> offdiagonal)
      : diagonal_(std::move(diagonal)), offdiagonal_(std::move(offdiagonal)) {
    detail::require(diagonal_.size() > 0, "diagonal is empty");
    detail::require(offdiagonal_.size() == diagonal_.size() - 1,
                    "offdiagonal must be one entry shorter than diagonal");
    detail::require_finite(diagonal_, "diagonal");
    detail::require_finite(offdiagonal_, "offdiagonal");
  }

  [[nodiscard]] Index rows() const { return diagonal_.size(); }
  [[nodiscard]] Index cols() const { return diagonal_.size(); }
  [[nodiscard]] const Vector<Scalar>& diagonal() const { return diagonal_; }
  [[nodiscard]] const Vector<Scalar>& offdiagonal() const { return offdiagonal_; }
  Scalar operator()(Index i, Index j) const {
    if (i == j) return diagonal_[i];
    return std::abs(i - j) == 1 ? offdiagonal_[std::min(i, j)] : Scalar{0};
  }

  // A + s I
  [[nodiscard]] Tridiagonal shifted(Scalar s) const {
    return {detail::finite_entries<Scalar>(diagonal_.array() + detail::finite_scalar(s)),
            offdiagonal_};
  }

  [[nodiscard]] bool is_symmetric() const { return true; }
  [[nodiscard]] bool is_hermitian() const {
    return diagonal_ == diagonal_.conjugate() && offdiagonal_ == offdiagonal_.conjugate();
  }

 private:
  friend struct detail::Access;

  template <class Combine>
  [[nodiscard]] Tridiagonal combined(const Tridiagonal& other, const Combine& combine) const {
    return {combine(diagonal_, other.diagonal_), combine(offdiagonal_, other.offdiagonal_)};
  }

  [[nodiscard]] double scale() const {
    return detail::binary_scale(
        std::max(detail::largest_part(diagonal_), detail::largest_part(offdiagonal_)));
  }

  [[nodiscard]] double sum_of_squares() const {
    return detail::divided(diagonal_, scale()).squaredNorm() +
           2 * detail::divided(offdiagonal_, scale()).squaredNorm();
  }

  [[nodiscard]] detail::Operator<Scalar> make_operator() const {
    const double scale = this->scale();
    return {rows(), cols(), scale,
            [diagonal = detail::divided(diagonal_, scale),
             offdiagonal = detail::divided(offdiagonal_, scale)](
                detail::Action action, const Scalar* x, Scalar* y, double factor,
                detail::Context& /*context*/) {
              const Index n = diagonal.size();
              Eigen::Map<Vector<Scalar>> out(y, n);
              const auto multiply = [&](const auto& in) {
                out = diagonal.cwiseProduct(in);
                out.head(n - 1) += offdiagonal.cwiseProduct(in.tail(n - 1));
                out.tail(n - 1) += offdiagonal.cwiseProduct(in.head(n - 1));
              };
              const Eigen::Map<const Vector<Scalar>> in(x, n);
              if (action.conjugate_input) {
                multiply(in.conjugate());
              } else {
                multiply(in);
              }
              if (action.conjugate_output) out = out.conjugate();
              out *= factor;
            }};
  }

  Vector<Scalar> diagonal_;
  Vector<Scalar> offdiagonal_;
};

}  // namespace isodiag
