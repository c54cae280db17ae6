// One node of a ULV factorisation (Chandrasekaran, Gu and Pals, "A Fast ULV Decomposition Solver
// for Hierarchically Semiseparable Representations"), with pivoted elimination for its reflectors.
//
// The node's equations are D x + U f = b, where f comes from outside, and the outside sees its
// unknowns only through V x. If U has k columns, all but k of the equations can be freed of f. They
// give as many unknowns in terms of the other k, and a block of order k goes to the parent.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/determinant.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/complex_product.hpp"
#include "isodiag/kernels/dense/lu.hpp"

namespace isodiag::detail {

// D^T, U and V^T.
struct NodeBlock {
  Matrix<Complex> dt;
  Matrix<Complex> u;
  Matrix<Complex> vt;
};

// b, and the part of V x that is already known.
struct NodeSides {
  Matrix<Complex> b;
  Matrix<Complex> seen;
};

class Elimination {
 public:
  // Leaves the parent's block.
  void factor(NodeBlock& block, Context& context) {
    const Index size = block.dt.rows();
    kept_ = std::min(size, block.u.cols());
    solved_ = size - kept_;
    if (solved_ == 0) return;

    DenseLu<Complex> of_rows(block.u, Pivoting::partial, context);
    rows_ = of_rows.order();
    row_weights_ = of_rows.split_off_weights(context);
    Matrix<Complex> coupled(size, kept_ + block.vt.cols());
    Matrix<Complex> freed(size, solved_);
    for (Index i = 0; i < size; ++i)
      (i < kept_ ? coupled.col(i) : freed.col(i - kept_)) = block.dt.col(rows_[i]);
    coupled.rightCols(block.vt.cols()) = block.vt;
    subtract_complex_product(freed, coupled.leftCols(kept_), transposed_strides(row_weights_));

    pivots_ = DenseLu<Complex>(std::move(freed), Pivoting::partial, context);
    cols_ = pivots_.order();
    col_weights_ = pivots_.split_off_weights(context);
    of_solved_ = gathered(coupled, cols_, 0, solved_);
    Matrix<Complex> rest = gathered(coupled, cols_, solved_, kept_);
    subtract_complex_product(rest, col_weights_, of_solved_);

    determinant_ = pivots_.determinant();
    determinant_.flip(of_rows.exchanges() + kept_ * solved_);
    block = {.dt = rest.leftCols(kept_),
             .u = gathered(block.u, rows_, 0, kept_),
             .vt = rest.rightCols(block.vt.cols())};
  }

  // Leaves the parent's sides, and returns the solved unknowns for zero kept ones.
  Matrix<Complex> reduce(NodeSides& sides) const {
    if (solved_ == 0) return {};
    Matrix<Complex> y = gathered(sides.b, rows_, kept_, solved_);
    sides.b = gathered(sides.b, rows_, 0, kept_);
    for (Index c = 0; c < y.cols(); ++c) {
      y.col(c).noalias() -= row_weights_ * sides.b.col(c);
      pivots_.solve_transposed(y.col(c));
      const Vector<Complex> effect = of_solved_.transpose() * y.col(c);
      sides.b.col(c) -= effect.head(kept_);
      sides.seen.col(c) += effect.tail(sides.seen.rows());
    }
    return y;
  }

  // All the unknowns, from the kept ones and from what `reduce` returned.
  [[nodiscard]] Matrix<Complex> expanded(const Matrix<Complex>& kept, Matrix<Complex> y) const {
    if (solved_ == 0) return kept;
    Matrix<Complex> x(solved_ + kept_, y.cols());
    for (Index c = 0; c < y.cols(); ++c) {
      y.col(c).noalias() -= col_weights_.transpose() * kept.col(c);
      for (Index i = 0; i < x.rows(); ++i)
        x(cols_[i], c) = i < solved_ ? y(i, c) : kept(i - solved_, c);
    }
    return x;
  }

  // Frees what only `reduce` needs, which is most.
  void forget_reduction() {
    pivots_ = {};
    row_weights_.resize(0, 0);
    of_solved_.resize(0, 0);
  }

  [[nodiscard]] Index kept() const { return kept_; }
  [[nodiscard]] const Determinant& determinant() const { return determinant_; }

 private:
  using Order = std::vector<std::int32_t>;

  // The rows order[first], order[first + 1], ...
  static Matrix<Complex> gathered(const Matrix<Complex>& x, const Order& order, Index first,
                                  Index count) {
    Matrix<Complex> rows(count, x.cols());
    for (Index c = 0; c < x.cols(); ++c) {
      for (Index i = 0; i < count; ++i) rows(i, c) = x(order[first + i], c);
    }
    return rows;
  }

  Index kept_ = 0;
  Index solved_ = 0;
  Order rows_;                   // The kept equations first.
  Order cols_;                   // The solved unknowns first.
  Matrix<Complex> row_weights_;  // Of the kept equations, in each of the others.
  Matrix<Complex> col_weights_;  // Of the kept unknowns, in each of the others.
  DenseLu<Complex> pivots_;      // The freed equations at the solved unknowns, transposed.
  Matrix<Complex> of_solved_;    // The kept equations and V at those, transposed.
  Determinant determinant_;
};

}  // namespace isodiag::detail
