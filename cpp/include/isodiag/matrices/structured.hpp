// What all matrix types share: products with vectors and blocks, built on their operator, and the
// arithmetic that keeps their structure.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"
#include "isodiag/kernels/product/product_range.hpp"

namespace isodiag::detail {

// The way from a public matrix type to its private operator and storage.
struct Access {
  template <class Structured>
  static auto make_operator(const Structured& a) {
    return a.make_operator();
  }
  // That of the operator.
  template <class Structured>
  static double scale(const Structured& a) {
    return a.scale();
  }
  // The square of the Frobenius norm of the operator.
  template <class Structured>
  static double sum_of_squares(const Structured& a) {
    return a.sum_of_squares();
  }
  // The last row in which the first column is not zero.
  template <class Banded>
  static Index bandwidth(const Banded& a) {
    Index last = a.rows() - 1;
    while (last > 0 && a(last, 0) == 0.0) --last;
    return last;
  }
  // The matrix of the same type whose arrays are combine(those of a, those of b).
  template <class Structured, class Combine>
  static Structured combined(const Structured& a, const Structured& b, const Combine& combine) {
    return a.combined(b, combine);
  }
  template <class Multilevel>
  static const auto& levels(const Multilevel& a) {
    return a.levels();
  }
  // The order of the blocks if the matrix is Toeplitz along its first axis, and otherwise zero.
  template <class Multilevel>
  static Index period(const Multilevel& a) {
    const Index blocks = a.levels().extents(0)[0];
    return a.reversed_axes_ > 0 && blocks == a.levels().extents(1)[0] ? a.rows() / blocks : 0;
  }
  template <class Rational>
  static const auto& symbol(const Rational& a) {
    return a.symbol_;
  }
};

enum class Scaled : bool { no, yes };

// Y = op(A) X, where Y has the right shape; or that with A divided by its scale.
template <class Structured, class Scalar = typename Structured::Scalar>
void multiply_columns(const Structured& a, Action action, const ConstMatrixRef<Scalar>& x,
                      MatrixRef<Scalar> y, Context& context, Scaled scaled = Scaled::no) {
  require(x.rows() == (action.transpose ? a.rows() : a.cols()),
          "the length of the vector does not match the matrix");
  const auto multiply = [&](Index first, Index count, Context& inner) {
    Operator<Scalar> op = Access::make_operator(a);
    for (Index c = first; c < first + count; ++c) {
      const double scale = scaled == Scaled::yes ? 1 : op.scale();
      if (const auto exponent = outlying_exponent<Scalar>(x.col(c), scale, inner)) {
        Vector<Scalar> unit = x.col(c);
        shift_exponent(unit.data(), unit.size(), -*exponent);
        op.apply(action, unit.data(), y.col(c).data(), inner);
        shift_exponent(y.col(c).data(), y.rows(), *exponent + std::ilogb(scale));
      } else {
        op.apply(action, x.col(c).data(), y.col(c).data(), inner, scale);
      }
      inner.poll();
    }
  };
  // Short products are shared out whole; long ones are threaded inside.
  const Index length = a.rows() + a.cols();
  const Index grain = std::max<Index>(1, 32768 / length);
  if (length > 32768 || x.cols() < 4 * grain) {
    multiply(0, x.cols(), context);
    return;
  }
  context.for_pieces(x.cols(), grain, [&](Index first, Index count) {
    Context serial({.workers = 1});
    multiply(first, count, serial);
  });
}

template <class Scalar>
Scalar finite_scalar(Scalar s) {
  require(std::isfinite(std::real(s)) && std::isfinite(std::imag(s)), "the scalar is not finite");
  return s;
}

template <class Scalar>
Vector<Scalar> finite_entries(Vector<Scalar> entries) {
  if (!entries.allFinite()) throw std::overflow_error("the entries exceed the range of a double");
  return entries;
}

// A base of Derived, which has rows(), cols(), operator()(i, j), make_operator() and combined().
template <class Derived, class ScalarType>
class StructuredMatrix {
 public:
  using Scalar = ScalarType;

  // A x and A^H x, for a vector or a block of vectors. Zero workers is default_workers().
  [[nodiscard]] Vector<Scalar> matvec(const ConstVectorRef<Scalar>& x, int workers = 0) const {
    return product<Vector<Scalar>>(plain, x, workers);
  }
  [[nodiscard]] Vector<Scalar> rmatvec(const ConstVectorRef<Scalar>& x, int workers = 0) const {
    return product<Vector<Scalar>>(adjoint, x, workers);
  }
  [[nodiscard]] Matrix<Scalar> matmat(const ConstMatrixRef<Scalar>& x, int workers = 0) const {
    return product<Matrix<Scalar>>(plain, x, workers);
  }
  [[nodiscard]] Matrix<Scalar> rmatmat(const ConstMatrixRef<Scalar>& x, int workers = 0) const {
    return product<Matrix<Scalar>>(adjoint, x, workers);
  }

  // matvec for a vector, and matmat for a block.
  template <class Dense>
  [[nodiscard]] auto dot(const Eigen::MatrixBase<Dense>& x, int workers = 0) const {
    if constexpr (Dense::ColsAtCompileTime == 1) {
      return matvec(x, workers);
    } else {
      return matmat(x, workers);
    }
  }

  [[nodiscard]] Scalar trace() const {
    return Vector<Scalar>::NullaryExpr(std::min(self().rows(), self().cols()),
                                       [this](Index i) { return self()(i, i); })
        .sum();
  }

  [[nodiscard]] Derived conj() const {
    return mapped([](const auto& x) { return x.conjugate(); });
  }
  friend Derived operator-(const Derived& a) { return a * Scalar(-1); }
  friend Derived operator*(Scalar s, const Derived& a) { return a * s; }
  friend Derived operator*(const Derived& a, Scalar s) {
    return a.mapped([s = finite_scalar(s)](const auto& x) { return x * s; });
  }
  friend Derived operator/(const Derived& a, Scalar s) {
    require(finite_scalar(s) != 0.0, "the divisor is zero");
    return a.mapped([s](const auto& x) { return x.unaryExpr([s](Scalar y) { return y / s; }); });
  }
  friend Derived operator+(const Derived& a, const Derived& b) {
    return a.with(b, [](const auto& x, const auto& y) { return x + y; });
  }
  friend Derived operator-(const Derived& a, const Derived& b) {
    return a.with(b, [](const auto& x, const auto& y) { return x - y; });
  }

  [[nodiscard]] Matrix<Scalar> toarray() const {
    return Matrix<Scalar>::NullaryExpr(self().rows(), self().cols(),
                                       [this](Index i, Index j) { return self()(i, j); });
  }

 private:
  friend Derived;
  StructuredMatrix() = default;

  [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }

  template <class Combine>
  [[nodiscard]] Derived with(const Derived& other, const Combine& combine) const {
    require(self().rows() == other.rows() && self().cols() == other.cols(),
            "the matrices differ in shape");
    return Access::combined(self(), other, [&](const Vector<Scalar>& x, const Vector<Scalar>& y) {
      return finite_entries<Scalar>(combine(x, y));
    });
  }

  template <class Map>
  [[nodiscard]] Derived mapped(const Map& map) const {
    return with(self(), [&](const auto& x, const auto& /*same*/) { return map(x); });
  }

  template <class Result>
  [[nodiscard]] Result product(Action action, const ConstMatrixRef<Scalar>& x, int workers) const {
    Context context({.workers = workers});
    Result y(action.transpose ? self().cols() : self().rows(), x.cols());
    multiply_columns(self(), action, x, MatrixRef<Scalar>(y), context);
    return y;
  }
};

}  // namespace isodiag::detail
