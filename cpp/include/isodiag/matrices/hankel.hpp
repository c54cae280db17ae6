// The m x n Hankel matrix with entries series[i + j], in O(m + n) memory. It is immutable, cheap to
// copy, and may be used from several threads at once.
#pragma once

#include <memory>
#include <utility>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/hankel_product.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/matrices/structured.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
class Toeplitz;

template <RealOrComplex Scalar>
class Hankel : public detail::StructuredMatrix<Hankel<Scalar>, Scalar> {
 public:
  // First column and last row. The corner comes from c; r[0] is ignored.
  Hankel(const Vector<Scalar>& c, const Vector<Scalar>& r) : Hankel(join(c, r), c.size(), 0) {}

  // Square, with zeros below the anti-diagonal.
  explicit Hankel(const Vector<Scalar>& c) : Hankel(c, Vector<Scalar>::Zero(c.size()).eval()) {}

  // `workers` threads prepare the FFT product, when it is first needed. With zero, those of that
  // call do.
  static Hankel from_series(Vector<Scalar> series, Index rows, int workers = 0) {
    return Hankel(std::move(series), rows, workers);
  }

  // As square as the length allows.
  static Hankel from_series(Vector<Scalar> series) {
    const Index rows = (series.size() + 1) / 2;
    return from_series(std::move(series), rows);
  }

  [[nodiscard]] Index rows() const { return product_->rows(); }
  [[nodiscard]] Index cols() const { return product_->cols(); }
  [[nodiscard]] const Vector<Scalar>& series() const { return product_->series(); }
  [[nodiscard]] Vector<Scalar> first_column() const { return series().head(rows()); }
  [[nodiscard]] Vector<Scalar> last_row() const { return series().tail(cols()); }
  Scalar operator()(Index i, Index j) const { return series()[i + j]; }

  [[nodiscard]] bool is_symmetric() const { return rows() == cols(); }
  [[nodiscard]] bool is_hermitian() const {
    return is_symmetric() && series() == series().conjugate();
  }

 private:
  friend struct detail::Access;
  friend class Toeplitz<Scalar>;

  Hankel(Vector<Scalar> series, Index rows, int workers) {
    detail::require(series.size() > 0, "the series is empty");
    detail::require(rows >= 1 && rows <= series.size(),
                    "rows must lie between 1 and the length of the series");
    detail::require_finite(series, "the series");
    detail::Levels levels(series.size(), rows);
    product_ = std::make_shared<detail::HankelProduct<Scalar>>(std::move(series), std::move(levels),
                                                               workers);
  }

  static Vector<Scalar> join(const Vector<Scalar>& c, const Vector<Scalar>& r) {
    detail::require(c.size() > 0 && r.size() > 0, "c and r must not be empty");
    detail::require_finite(c, "c");
    detail::require_finite(r, "r");
    Vector<Scalar> series(c.size() + r.size() - 1);
    series.head(c.size()) = c;
    series.tail(r.size() - 1) = r.tail(r.size() - 1);
    return series;
  }

  template <class Combine>
  [[nodiscard]] Hankel combined(const Hankel& other, const Combine& combine) const {
    return from_series(combine(series(), other.series()), rows());
  }

  [[nodiscard]] double sum_of_squares() const { return product_->sum_of_squares(); }
  [[nodiscard]] double scale() const { return product_->scale(); }
  [[nodiscard]] detail::Operator<Scalar> make_operator() const {
    return product_->make_operator(0);
  }

  std::shared_ptr<const detail::HankelProduct<Scalar>> product_;
};

}  // namespace isodiag
