// Threaded products with a tall matrix, a panel of rows at a time. A few columns have kernels of
// their own, since a general product would spend as long on packing its factors.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/narrow_product.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/projection.hpp"

namespace isodiag::detail {

inline constexpr Index few_columns = 40;

// H = A^H B, for a few columns of B. Where A is B, it is Hermitian, and half of it is enough.
template <class Scalar>
Matrix<Scalar> inner_narrow(const ConstMatrixRef<Scalar>& a, const ConstMatrixRef<Scalar>& b) {
  const bool is_gram =
      a.data() == b.data() && a.cols() == b.cols() && a.outerStride() == b.outerStride();
  Matrix<Scalar> h(a.cols(), b.cols());
  for_column_blocks<4 / parts<Scalar>>(0, b.cols(), [&]<int Count>(Index column) {
    const Index count = is_gram ? column + Count : a.cols();
    for_column_blocks<Count == 4 ? 3 : kernel_width<Scalar, Count>>(
        0, count, [&]<int Width>(Index first) {
          inner_product_kernel<Scalar, Width, Count>(
              a.rows(), columns_of(a).from(0, first), columns_of(b).from(0, column),
              columns_of(h).from(first, column), Pairing::hermitian);
        });
  });
  for (Index j = 0; is_gram && j < h.cols(); ++j) {
    for (Index i = 0; i < j; ++i) h(j, i) = conj(h(i, j));
  }
  return h;
}

// C = A B, a panel of rows at a time. C may share its storage with A.
template <class Scalar>
void multiply_tall(MatrixRef<Scalar> c, const ConstMatrixRef<Scalar>& a,
                   const ConstMatrixRef<Scalar>& b, Context& context) {
  const Index affordable = (Index{1} << 28U) / std::max<Index>(b.size(), 1);
  const Index grain = std::clamp<Index>(round_up(affordable, 12), 24, 384);
  context.for_pieces(c.rows(), grain, [&](Index begin, Index size) {
    if (b.cols() <= (is_complex<Scalar> ? few_columns : 4 * few_columns) && b.rows() <= 2048)
      return multiply_narrow<Scalar>(c.middleRows(begin, size), a.middleRows(begin, size), b);
    Matrix<Scalar> panel = Matrix<Scalar>::Zero(size, b.cols());
    if constexpr (is_complex<Scalar>) {
      add_product_tile(panel, 1, a.middleRows(begin, size), LeftFactor::as_given, b);
    } else {
      panel.noalias() += a.middleRows(begin, size) * b;
    }
    c.middleRows(begin, size) = panel;
  });
}

// Q.leftCols(X.cols()) = Q.leftCols(X.rows()) X, for a real X.
template <class Scalar>
void recombine_columns(MatrixRef<Scalar> q, const ConstMatrixRef<double>& x, Context& context) {
  auto view = real_view<Scalar>(q);
  multiply_tall<double>(view.leftCols(x.cols()), view.leftCols(x.rows()), x, context);
}

template <class Scalar>
Matrix<Scalar> product_of(const ConstMatrixRef<Scalar>& a, const ConstMatrixRef<Scalar>& b,
                          Context& context) {
  Matrix<Scalar> c(a.rows(), b.cols());
  multiply_tall<Scalar>(c, a, b, context);
  return c;
}

// A^H B
template <class Scalar>
Matrix<Scalar> inner_matrix(const ConstMatrixRef<Scalar>& a, const ConstMatrixRef<Scalar>& b,
                            Context& context) {
  constexpr Index panel_height = 256;
  // Few enough pieces that their sums take little memory.
  const Index grain = round_up(std::max({Index{1}, 2 * a.cols(), a.rows() / 32}), panel_height);
  Matrix<Scalar> total = Matrix<Scalar>::Zero(a.cols(), b.cols());
  std::vector<Matrix<Scalar>> sums(ceil_div(a.rows(), grain), total);
  context.for_long_pieces(a.rows(), grain, [&](Index begin, Index size, const auto& checkpoint) {
    for (Index row = begin; row < begin + size; row += panel_height) {
      const Index height = std::min(panel_height, begin + size - row);
      if (b.cols() <= (a.data() == b.data() ? 4 : 1) * few_columns) {
        sums[begin / grain] +=
            inner_narrow<Scalar>(a.middleRows(row, height), b.middleRows(row, height));
      } else if constexpr (is_complex<Scalar>) {
        add_product_tile(sums[begin / grain], 1, a.middleRows(row, height),
                         LeftFactor::conjugate_transposed, b.middleRows(row, height));
      } else {
        sums[begin / grain].noalias() +=
            a.middleRows(row, height).transpose() * b.middleRows(row, height);
      }
      checkpoint();
    }
  });
  for (const Matrix<Scalar>& sum : sums) total += sum;
  return total;
}

template <class Scalar>
Matrix<Scalar> gram_matrix(const ConstMatrixRef<Scalar>& q, Context& context) {
  return inner_matrix<Scalar>(q, q, context);
}

ISODIAG_SHARED_PAIR(kernels, multiply_tall);
ISODIAG_SHARED_PAIR(kernels, inner_matrix);

}  // namespace isodiag::detail
