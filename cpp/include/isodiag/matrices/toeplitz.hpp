// The m x n Toeplitz matrix, held as the Hankel matrix that has the same columns in reverse order.
// It is immutable, cheap to copy, and may be used from several threads at once.
#pragma once

#include <utility>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/structured.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
class Toeplitz : public detail::StructuredMatrix<Toeplitz<Scalar>, Scalar> {
 public:
  // First column and first row. The corner comes from c; r[0] is ignored.
  Toeplitz(const Vector<Scalar>& c, const Vector<Scalar>& r) : hankel_(reversed(c, r)) {}

  // The first row is conj(c): Hermitian if c[0] is real.
  explicit Toeplitz(const Vector<Scalar>& c) : Toeplitz(c, c.conjugate().eval()) {}

  // The columns of `hankel` in reverse order. The two share their storage.
  explicit Toeplitz(Hankel<Scalar> hankel) : hankel_(std::move(hankel)) {}

  [[nodiscard]] Index rows() const { return hankel_.rows(); }
  [[nodiscard]] Index cols() const { return hankel_.cols(); }
  [[nodiscard]] const Hankel<Scalar>& reversed_columns() const { return hankel_; }
  [[nodiscard]] Vector<Scalar> first_column() const { return hankel_.series().tail(rows()); }
  [[nodiscard]] Vector<Scalar> first_row() const { return hankel_.series().head(cols()).reverse(); }
  Scalar operator()(Index i, Index j) const { return hankel_(i, cols() - 1 - j); }

  // A + s I
  [[nodiscard]] Toeplitz shifted(Scalar s) const {
    Vector<Scalar> series = hankel_.series();
    series[cols() - 1] += detail::finite_scalar(s);
    return Toeplitz(Hankel<Scalar>::from_series(detail::finite_entries(std::move(series)), rows()));
  }

  [[nodiscard]] bool is_symmetric() const {
    return rows() == cols() && hankel_.series() == hankel_.series().reverse();
  }
  [[nodiscard]] bool is_hermitian() const {
    return rows() == cols() && hankel_.series() == hankel_.series().reverse().conjugate();
  }

 private:
  friend struct detail::Access;

  static Hankel<Scalar> reversed(const Vector<Scalar>& c, const Vector<Scalar>& r) {
    Vector<Scalar> series = Hankel<Scalar>::join(c, r);
    series.head(r.size() - 1) = r.tail(r.size() - 1).reverse();
    series.tail(c.size()) = c;
    return Hankel<Scalar>::from_series(std::move(series), c.size());
  }

  template <class Combine>
  [[nodiscard]] Toeplitz combined(const Toeplitz& other, const Combine& combine) const {
    return Toeplitz(hankel_.combined(other.hankel_, combine));
  }

  [[nodiscard]] double sum_of_squares() const { return hankel_.sum_of_squares(); }
  [[nodiscard]] double scale() const { return hankel_.scale(); }
  [[nodiscard]] detail::Operator<Scalar> make_operator() const {
    return hankel_.product_->make_operator(1);
  }

  Hankel<Scalar> hankel_;
};

}  // namespace isodiag
