// The inverse of a Hankel or Toeplitz matrix less a complex shift, in O(n log^2 n) operations.
//
// The doubling of transfer.hpp does not pivot, and loses more digits the more steps it takes. So
// the order grows in strides, and after each the kernel is refined by Newton's method, with the
// inverse that it gives itself. A stride after which that fails is repeated shorter. On noise that
// serves up to about 100,000 rows. The hierarchical factorisation always does, at ten to thirty
// times the cost.
#pragma once

#include <Eigen/LU>
#include <algorithm>
#include <functional>
#include <memory>
#include <utility>

#include "isodiag/algorithms/hierarchical/factorization.hpp"
#include "isodiag/algorithms/shifted/kernel_inverse.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/algorithms/shifted/transfer.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// x <- (A - sign s)^-1 x, roughly. It owns scratch memory, so it belongs to one thread.
using ShiftedSolve = std::function<void(Vector<Complex>& x, double sign, Context&)>;
// Empty if the shift is unlucky: too near an eigenvalue of the matrix or of a leading block.
using ShiftedFactors = std::function<ShiftedSolve()>;

template <int B>
class ShiftedFactorization {
  static constexpr int width = 2 * B;
  using Square = Eigen::Matrix<Complex, width, width>;

 public:
  ShiftedFactorization(const SquareSeries& a, Complex shift, Context& context)
      : a_(&a), shift_(shift), context_(&context) {}

  ShiftedFactors by_doubling() {
    const Index n = a_->order();
    Matrix<Complex> kernel = Matrix<Complex>::Zero(width, width);
    for (int c = 0; c < width; ++c) kernel(c % B * 2 + c / B, c) = 1;
    Index stride = longest_stride;
    for (Index m = 1, failures = 0;;) {
      const Index steps = (n - m) / ceil_div(std::max<Index>(n - m, 1), stride);
      Matrix<Complex> next = steps > 0 ? extended(kernel, steps) : kernel;
      if (ShiftedFactors factors = refined(next)) {
        m += steps;
        if (m == n) return factors;
        kernel = std::move(next);
        stride = std::min(stride + stride / 4, longest_stride);
      } else {
        stride = steps * 2 / 5;
        if (++failures > 4 || stride < std::max<Index>(n / 16, 256)) return nullptr;
      }
    }
  }

  // The kernel from solutions with the first unit vectors, and with the columns after the last.
  ShiftedFactors by_pivoting() {
    const Index n = a_->order();
    Matrix<Complex> series = Matrix<Complex>::Zero(2 * n - 1, B * B);
    series.col(B * B - B) = a_->series();
    if (B == 2) series.col(1) = a_->series().reverse();
    Matrix<Complex> sides = Matrix<Complex>::Zero(B * n, width);
    for (int part = 0; part < B * B; ++part) {
      const int r = part % B;
      if (r == part / B) series(n - 1, part) -= shift_;
      sides(r * n, r) = 1;
      sides.col(B + part / B).segment(r * n + 1, n - 1) = series.col(part).head(n - 1);
    }
    sides = HierarchicalFactors(series, *context_)
                .factor(sides, HierarchicalFactors::Use::once, *context_);
    Matrix<Complex> kernel = Matrix<Complex>::Zero(B * (n + 1), width);
    for (int r = 0; r < B; ++r) {
      kernel.middleRows(r * (n + 1), n) = sides.middleRows(r * n, n);
      kernel(r * (n + 1) + n, B + r) = -1;
    }
    return refined(kernel);
  }

 private:
  static constexpr Index longest_stride = 65536;

  // Powers -reach to m + reach of the symbol's product with a polynomial of degree m.
  class Symbol {
   public:
    Symbol(const SquareSeries& a, Complex shift, Index m, Index reach)
        : section_(a.lags_up_to(m + reach, m + 1)),
          op_(Access::make_operator(section_)),
          shift_(shift),
          reach_(reach) {}

    Matrix<Complex> times(const Matrix<Complex>& x, Context& context) {
      const Index in = op_.cols();
      const Index out = op_.rows();
      Matrix<Complex> image(B * out, x.cols());
      for (Index c = 0; c < x.cols(); ++c) {
        op_.apply(plain, &x((B - 1) * in, c), &image(0, c), context, op_.scale());
        if constexpr (B == 2) {
          const Vector<Complex> reversed = x.col(c).head(in).reverse();
          op_.apply(plain, reversed.data(), &image(out, c), context, op_.scale());
          image.col(c).tail(out).reverseInPlace();
        }
        for (int r = 0; r < B; ++r)
          image.col(c).segment(r * out + reach_, in) -= shift_ * x.col(c).segment(r * in, in);
        context.poll();
      }
      return image;
    }

   private:
    Toeplitz<Complex> section_;
    Operator<Complex> op_;
    Complex shift_;
    Index reach_;
  };

  // The first coefficient of each part, and then the last.
  static Matrix<Complex> ends_of(const Matrix<Complex>& x) {
    const Index size = x.rows() / B;
    Matrix<Complex> ends(width, x.cols());
    for (int r = 0; r < width; ++r) ends.row(r) = x.row(r % B * size + r / B * (size - 1));
    return ends;
  }

  // All the columns of the kernel, or of its image, from the first two.
  static Matrix<Complex> completed(const Matrix<Complex>& x) {
    Matrix<Complex> all(x.rows(), width);
    all.rightCols(2) = x.colwise().reverse();
    all.leftCols(2) = x;
    return all;
  }

  Matrix<Complex> extended(const Matrix<Complex>& given, Index steps) {
    const Index m = given.rows() / B - 1;
    const Matrix<Complex> kernel = given.lazyProduct(Square(ends_of(given)).inverse().eval());
    const Matrix<Complex> image = Symbol(*a_, shift_, m, steps - 1).times(kernel, *context_);
    const Index size = image.rows() / B;
    Matrix<Complex> residuals(width * steps, width);
    for (Index r = 0; r < B; ++r) {
      residuals.middleRows(r * steps, steps) = image.middleRows((r + 1) * size - steps, steps);
      residuals.middleRows((B + r) * steps, steps) = image.middleRows(r * size, steps);
    }
    TransferDoubling<B> doubling(*context_);
    return doubling.product(kernel, B, doubling.transfer(residuals), 0, m + steps + 1);
  }

  // Two orthonormal columns for a matrix of rank two.
  static Matrix<Complex> column_space(Matrix<Complex> x) {
    Matrix<Complex> basis(x.rows(), 2);
    for (Index k = 0; k < 2; ++k) {
      Index longest = 0;
      x.colwise().squaredNorm().maxCoeff(&longest);
      basis.col(k) = x.col(longest).normalized();
      if (k == 1) break;
      for (auto column : x.colwise()) column -= basis.col(0) * basis.col(0).dot(column);
    }
    return basis;
  }

  // The inverse is a sum of products of these columns, which cancel least if they are orthogonal.
  static Matrix<Complex> orthogonalized(Matrix<Complex> x) {
    for (auto column : x.colwise()) column *= 1 / column.norm();
    if constexpr (B == 1) return column_space(std::move(x));
    return column_space(x + x.colwise().reverse()) + column_space(x - x.colwise().reverse());
  }

  // Makes the kernel accurate and returns its inverse, if Newton's method converges.
  ShiftedFactors refined(Matrix<Complex>& kernel) {
    const Index m = kernel.rows() / B - 1;
    const auto inverse = std::make_shared<KernelInverse<B>>(m, *context_);
    Symbol symbol(*a_, shift_, m, 0);
    auto scratch = inverse->make_scratch();
    const double norm = a_->norm() + std::abs(shift_);
    for (double before = forever;;) {
      kernel = orthogonalized(std::move(kernel));
      const Matrix<Complex> image = symbol.times(kernel, *context_);
      Matrix<Complex> inner = Matrix<Complex>::Zero(B * m, 2);
      for (Index r = 0; r < B; ++r)
        inner.middleRows(r * m + 1, m - 1) = image.middleRows(r * (m + 1) + 1, m - 1);
      const double defect = inner.norm() / (norm * kernel.norm());
      const bool is_done = defect <= epsilon || !(defect < before / 2);
      if (is_done && !(defect <= 1e-14)) return nullptr;
      const Matrix<Complex> dual = dual_of(kernel, image);
      if (!dual.allFinite()) return nullptr;
      inverse->assign(kernel, dual, *context_);
      if (is_done) break;
      before = defect;
      for (Index c = 0; c < 2; ++c) {
        Vector<Complex> correction = inner.col(c);
        inverse->solve_blocks(correction, scratch, *context_);
        for (Index r = 0; r < B; ++r)
          kernel.col(c).segment(r * (m + 1), m) -= correction.segment(r * m, m);
        context_->poll();
      }
    }
    kernel = completed(kernel);
    return [inverse]() -> ShiftedSolve {
      auto own = std::make_shared<typename KernelInverse<B>::Scratch>(inverse->make_scratch());
      return [inverse, own](Vector<Complex>& x, double sign, Context& context) {
        inverse->solve(x, sign, *own, context);
      };
    };
  }

  // The kernel of the transpose is the reversed one. Their pairing takes only the ends:
  // (first of left) (first of right's image) - (last of left's image) (last of right).
  static Matrix<Complex> dual_of(const Matrix<Complex>& kernel, const Matrix<Complex>& image) {
    const Square ends = completed(ends_of(kernel));
    const Square image_ends = completed(ends_of(image));
    Square left = ends.colwise().reverse();
    Square right = image_ends;
    left.bottomRows(B) = -image_ends.topRows(B).colwise().reverse();
    right.bottomRows(B) = ends.bottomRows(B);
    const Square pairing = left.transpose() * right;
    const Eigen::Matrix<Complex, width, 2> weights = pairing.inverse().topRows(2).transpose();
    const Matrix<Complex> reversed = completed(kernel).colwise().reverse();
    return reversed.lazyProduct(weights);
  }

  const SquareSeries* a_;
  Complex shift_;
  Context* context_;
};

inline ShiftedFactors factor_shifted(const SquareSeries& a, Complex shift, Pivoting pivoting,
                                     Context& context) {
  const auto run = [&](auto factorization) {
    return pivoting == Pivoting::none ? factorization.by_doubling() : factorization.by_pivoting();
  };
  return a.is_hankel() ? run(ShiftedFactorization<2>(a, shift, context))
                       : run(ShiftedFactorization<1>(a, shift, context));
}

}  // namespace isodiag::detail
