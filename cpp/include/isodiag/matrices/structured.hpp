// What all matrix types share: products with vectors and blocks, built on their operator.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/matrices/operator.hpp"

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
      op.apply(action, x.col(c).data(), y.col(c).data(), inner,
               scaled == Scaled::yes ? 1 : op.scale());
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

// A base of Derived, which has rows(), cols(), operator()(i, j) and make_operator().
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

  [[nodiscard]] Matrix<Scalar> toarray() const {
    return Matrix<Scalar>::NullaryExpr(self().rows(), self().cols(),
                                       [this](Index i, Index j) { return self()(i, j); });
  }

 private:
  friend Derived;
  StructuredMatrix() = default;

  [[nodiscard]] const Derived& self() const { return static_cast<const Derived&>(*this); }

  template <class Result>
  [[nodiscard]] Result product(Action action, const ConstMatrixRef<Scalar>& x, int workers) const {
    Context context({.workers = workers});
    Result y(action.transpose ? self().cols() : self().rows(), x.cols());
    multiply_columns(self(), action, x, MatrixRef<Scalar>(y), context);
    return y;
  }
};

}  // namespace isodiag::detail
