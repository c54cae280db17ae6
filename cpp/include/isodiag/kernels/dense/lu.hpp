// P A = L U for a dense matrix that is not wide, by recursive halving of its columns (Toledo,
// "Locality of Reference in LU Decomposition with Partial Pivoting"). Eigen's own takes only square
// matrices, and cannot be cancelled.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/determinant.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/complex_product.hpp"

namespace isodiag::detail {

// Without pivoting, an elimination stops at the first pivot that is not positive. For a Hermitian
// matrix that is Cholesky's method, and the test of definiteness.
enum class Pivoting : bool { none, partial };

template <class Scalar>
double pivot_size(Scalar x) {
  return std::abs(std::real(x)) + std::abs(std::imag(x));
}

// Partial pivoting can let entries of order one grow exponentially, and some Toeplitz matrices do.
inline void require_modest_growth(double largest_entry, Index n) {
  if (!(largest_entry <= 100 * static_cast<double>(n))) {
    throw ConvergenceError("the entries grew too much during elimination; use another method");
  }
}

// C -= A B, in tiles that threads share.
template <class Scalar>
void subtract_product(MatrixRef<Scalar> c, const ConstMatrixRef<Scalar>& a,
                      const ConstMatrixRef<Scalar>& b, Context& context) {
  constexpr Index tile = 384;
  const Index across = ceil_div(c.cols(), tile);
  context.for_pieces(ceil_div(c.rows(), tile) * across, 1, [&](Index piece, Index /*one*/) {
    const Index row = piece / across * tile;
    const Index col = piece % across * tile;
    const Index rows = std::min(tile, c.rows() - row);
    const Index cols = std::min(tile, c.cols() - col);
    if constexpr (is_complex<Scalar>) {
      subtract_complex_product(c.block(row, col, rows, cols), a.middleRows(row, rows),
                               b.middleCols(col, cols));
    } else {
      c.block(row, col, rows, cols).noalias() -= a.middleRows(row, rows) * b.middleCols(col, cols);
    }
  });
}

template <class Scalar>
class DenseLu {
 public:
  DenseLu() = default;
  DenseLu(Matrix<Scalar> a, Pivoting pivoting, Context& context)
      : lu_(std::move(a)), order_(lu_.rows()), swaps_(lu_.cols()) {
    std::iota(order_.begin(), order_.end(), 0);
    is_complete_ = eliminate(0, lu_.cols(), pivoting, context);
  }

  [[nodiscard]] bool is_complete() const { return is_complete_; }
  // Row i of L U is row order()[i] of A.
  [[nodiscard]] const std::vector<std::int32_t>& order() const { return order_; }
  [[nodiscard]] Index exchanges() const { return exchanges_; }

  [[nodiscard]] double largest_entry() const {
    return largest_part<Scalar>(lu_.data(), lu_.size());
  }

  // That of P times that of the leading square of L U.
  [[nodiscard]] Determinant determinant() const {
    Determinant product;
    product.flip(exchanges_);
    for (Index i = 0; i < lu_.cols(); ++i) product.multiply(lu_(i, i));
    return product;
  }

  // The weights by which the leading rows of L U give the others. It keeps only the leading square.
  Matrix<Scalar> split_off_weights(Context& context) {
    const Index n = lu_.cols();
    Matrix<Scalar> weights = lu_.bottomRows(lu_.rows() - n);
    lu_ = Matrix<Scalar>(lu_.topRows(n));
    divide_from_right(weights, 0, n, context);
    return weights;
  }

  // x <- (L U)^-1 x and x <- (L U)^-T x, for a square one.
  void solve(VectorRef<Scalar> x) const {
    const Index n = x.size();
    for (Index j = 0; j < n; ++j) x.tail(n - 1 - j) -= x[j] * lu_.col(j).tail(n - 1 - j);
    for (Index j = n - 1; j >= 0; --j) {
      x[j] /= lu_(j, j);
      x.head(j) -= x[j] * lu_.col(j).head(j);
    }
  }
  void solve_transposed(VectorRef<Scalar> x) const {
    const Index n = x.size();
    for (Index j = 0; j < n; ++j)
      x[j] = (x[j] - lu_.col(j).head(j).cwiseProduct(x.head(j)).sum()) / lu_(j, j);
    for (Index j = n - 1; j >= 0; --j)
      x[j] -= lu_.col(j).tail(n - 1 - j).cwiseProduct(x.tail(n - 1 - j)).sum();
  }

 private:
  static constexpr Index narrow = 8;

  static Index half_of(Index count) { return round_up(count / 2, 4); }

  bool eliminate(Index first, Index count, Pivoting pivoting, Context& context) {
    if (count <= narrow) return eliminate_narrow(first, count, pivoting, context);
    const Index left = half_of(count);
    const Index middle = first + left;
    const Index below = lu_.rows() - middle;
    if (!eliminate(first, left, pivoting, context)) return false;
    swap_rows(first, left, middle, count - left);
    divide_from_left(first, left, middle, count - left, context);
    subtract_product<Scalar>(lu_.block(middle, middle, below, count - left),
                             lu_.block(middle, first, below, left),
                             lu_.block(first, middle, left, count - left), context);
    if (!eliminate(middle, count - left, pivoting, context)) return false;
    swap_rows(middle, count - left, first, left);
    return true;
  }

  bool eliminate_narrow(Index first, Index count, Pivoting pivoting, Context& context) {
    const Index rows = lu_.rows();
    for (Index j = first; j < first + count; ++j) {
      Index best = j;
      if (pivoting == Pivoting::partial) {
        double largest = 0;
        for (Index i = j; i < rows; ++i) {
          const double size = pivot_size(lu_(i, j));
          if (size > largest) largest = size, best = i;
        }
      } else if (!(std::real(lu_(j, j)) > 0)) {
        return false;
      }
      swaps_[j] = static_cast<std::int32_t>(best);
      exchanges_ += best == j ? 0 : 1;
      std::swap(order_[j], order_[best]);
      swap_rows(j, 1, first, count);
      auto multipliers = lu_.col(j).tail(rows - j - 1);
      // A column whose reciprocal would overflow is as good as zero.
      multipliers *= pivot_size(lu_(j, j)) > 0x1p-1000 ? Scalar(1) / lu_(j, j) : Scalar(0);
      for (Index c = j + 1; c < first + count; ++c)
        lu_.col(c).tail(rows - j - 1) -= lu_(j, c) * multipliers;
    }
    context.advance(first + count, lu_.cols());
    return true;
  }

  // Makes the exchanges of these steps in these columns.
  void swap_rows(Index step, Index steps, Index col, Index cols) {
    for (Index c = col; c < col + cols; ++c) {
      for (Index i = step; i < step + steps; ++i) std::swap(lu_(i, c), lu_(swaps_[i], c));
    }
  }

  // Multiplies these rows of these columns by the inverse of the rows' block of L.
  void divide_from_left(Index first, Index count, Index col, Index cols, Context& context) {
    if (count <= narrow) {
      for (Index c = col; c < col + cols; ++c) {
        for (Index j = first; j < first + count; ++j) {
          const Scalar known = lu_(j, c);
          for (Index i = j + 1; i < first + count; ++i) lu_(i, c) -= times(lu_(i, j), known);
        }
      }
      return;
    }
    const Index top = half_of(count);
    divide_from_left(first, top, col, cols, context);
    subtract_product<Scalar>(lu_.block(first + top, col, count - top, cols),
                             lu_.block(first + top, first, count - top, top),
                             lu_.block(first, col, top, cols), context);
    divide_from_left(first + top, count - top, col, cols, context);
  }

  // Multiplies these columns of x by the inverse of their block of L.
  void divide_from_right(Matrix<Scalar>& x, Index first, Index count, Context& context) const {
    if (count <= narrow) {
      for (Index j = first + count - 1; j >= first; --j) {
        for (Index i = j + 1; i < first + count; ++i) x.col(j) -= lu_(i, j) * x.col(i);
      }
      return;
    }
    const Index left = half_of(count);
    divide_from_right(x, first + left, count - left, context);
    subtract_product<Scalar>(x.middleCols(first, left), x.middleCols(first + left, count - left),
                             lu_.block(first + left, first, count - left, left), context);
    divide_from_right(x, first, left, context);
  }

  Matrix<Scalar> lu_;
  std::vector<std::int32_t> order_;
  std::vector<std::int32_t> swaps_;
  Index exchanges_ = 0;
  bool is_complete_ = false;
};

// A^-1 B, which is not a number if A is singular.
template <class Scalar>
Matrix<Scalar> solved(const Matrix<Scalar>& a, const Matrix<Scalar>& b, Context& context) {
  if (a.size() == 0) return b;
  const DenseLu<Scalar> lu(a, Pivoting::partial, context);
  Matrix<Scalar> x(b.rows(), b.cols());
  if (!lu.is_complete()) return x.setConstant(std::numeric_limits<double>::quiet_NaN());
  for (Index c = 0; c < x.cols(); ++c) {
    for (Index i = 0; i < x.rows(); ++i) x(i, c) = b(lu.order()[i], c);
    lu.solve(x.col(c));
  }
  return x;
}

ISODIAG_SHARED_PAIR(systems, solved);

}  // namespace isodiag::detail
