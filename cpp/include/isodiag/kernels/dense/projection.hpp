// One pass of classical Gram-Schmidt, W -= Q (Q^H W), for `Count` vectors W against a tall Q.
// With the bilinear pairing, Q^T stands for Q^H.
//
// It is bound by memory traffic. While a few columns of Q fit in cache, the threads share out the
// columns, and each uses a column twice for one read. Longer columns are shared out by rows, and
// are read twice.
#pragma once

#include <array>
#include <numbers>
#include <type_traits>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/projection_kernels.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

// Doubles in the rows of one task, and the least in all of Q for which threads pay.
inline constexpr Index projection_height = 4096;
inline constexpr Index parallel_projection = 32768;

template <class Dense>
auto columns_of(Dense& matrix) {
  return Columns<std::remove_reference_t<decltype(*matrix.data())>>{matrix.data(),
                                                                    matrix.outerStride()};
}

// Calls body.operator()<Width>(first column) until `count` columns are covered.
template <int Width, class Body>
void for_column_blocks(Index first, Index count, const Body& body) {
  const Index end = first + count;
  for (; first + Width <= end; first += Width) body.template operator()<Width>(first);
  for (; first < end; ++first) body.template operator()<1>(first);
}

// Q^H W
template <class Scalar, int Count = 1>
Matrix<Scalar> inner_products(const ConstMatrixRef<Scalar>& q, const ConstMatrixRef<Scalar>& w,
                              Context& context, Pairing pairing = Pairing::hermitian) {
  const Index grain = projection_height / parts<Scalar>;
  return context.sum_pieces<Matrix<Scalar>>(q.rows(), grain, [&](Index begin, Index size) {
    Matrix<Scalar> h(q.cols(), Count);
    for_column_blocks<kernel_width<Scalar, Count>>(0, q.cols(), [&]<int Width>(Index first) {
      inner_product_kernel<Scalar, Width, Count>(size, columns_of(q).from(begin, first),
                                                 columns_of(w).from(begin, 0),
                                                 columns_of(h).from(first, 0), pairing);
    });
    return h;
  });
}

// W -= Q H
template <class Scalar, int Count = 1>
void subtract_combinations(MatrixRef<Scalar> w, const ConstMatrixRef<Scalar>& q,
                           const Matrix<Scalar>& h, Context& context) {
  context.for_pieces(q.rows(), projection_height / parts<Scalar>, [&](Index done, Index size) {
    // Backwards, because the rows that inner_products read last may still be in cache.
    const Index begin = q.rows() - done - size;
    for_column_blocks<kernel_width<Scalar, Count>>(0, q.cols(), [&]<int Width>(Index first) {
      combination_kernel<Scalar, Width, Count>(size, columns_of(q).from(begin, first),
                                               columns_of(h).from(first, 0),
                                               columns_of(w).from(begin, 0), 0);
    });
  });
}

// A pass that returns Q^H W.
template <class Scalar, int Count = 1>
Matrix<Scalar> take_out(const ConstMatrixRef<Scalar>& q, MatrixRef<Scalar> w, Context& context,
                        Pairing pairing = Pairing::hermitian) {
  Matrix<Scalar> h = inner_products<Scalar, Count>(q, w, context, pairing);
  subtract_combinations<Scalar, Count>(w, q, h, context);
  return h;
}

template <class Scalar, int Count = 1>
void project_out(const ConstMatrixRef<Scalar>& q, MatrixRef<Scalar> w, Context& context,
                 Pairing pairing = Pairing::hermitian) {
  const Index rows = q.rows();
  if (q.cols() == 0) return;
  if (rows * parts<Scalar> > 4 * projection_height) {
    take_out<Scalar, Count>(q, w, context, pairing);
    return;
  }
  const Index doubles = q.size() * parts<Scalar>;
  const Index pieces = doubles < parallel_projection ? 1 : 2 * (1 + doubles / (Index{1} << 21U));
  const Index grain = round_up(ceil_div(q.cols(), pieces), 4);
  const ConstMatrixRef<Scalar> original = w;
  w += context.sum_pieces<Matrix<Scalar>>(q.cols(), grain, [&](Index begin, Index count) {
    Matrix<Scalar> change = Matrix<Scalar>::Zero(rows, Count);
    for_column_blocks<kernel_width<Scalar, Count>>(begin, count, [&]<int Width>(Index first) {
      std::array<Scalar, Width * Count> h{};
      const auto block = columns_of(q).from(0, first);
      inner_product_kernel<Scalar, Width, Count>(rows, block, columns_of(original),
                                                 {h.data(), Width}, pairing);
      const Index ahead = first + Index{2} * Width <= begin + count ? Width : 0;
      combination_kernel<Scalar, Width, Count>(rows, block, {h.data(), Width}, columns_of(change),
                                               ahead);
    });
    return change;
  });
}

// Passes on w, of length `size`, until one keeps most of that (Daniel, Gragg, Kaufman and Stewart)
// or is_enough(the length left) holds. Returns that length, or zero for a vector that keeps
// shrinking and so lies in the span. An oblique pass that keeps the length must be the second: it
// then leaves only the rounding error of long vectors.
template <class Scalar, class IsEnough>
double project_thoroughly(const ConstMatrixRef<Scalar>& q, VectorRef<Scalar> w, double size,
                          Context& context, Pairing pairing, const IsEnough& is_enough) {
  for (int pass = 0; pass < 4; ++pass) {
    project_out<Scalar>(q, w, context, pairing);
    const double before = std::exchange(size, norm<Scalar>(w, context));
    const bool is_kept =
        size >= before / std::numbers::sqrt2 && (pass > 0 || pairing == Pairing::hermitian);
    if (is_kept || is_enough(size)) return size;
  }
  return 0;
}

ISODIAG_SHARED_PAIR(kernels, inner_products);
ISODIAG_SHARED_PAIR(kernels, subtract_combinations);
ISODIAG_SHARED_PAIR(kernels, project_out);
ISODIAG_SHARED(kernels, inner_products<Complex, 2>);
ISODIAG_SHARED(kernels, subtract_combinations<Complex, 2>);
ISODIAG_SHARED_PAIR(kernels, take_out);
ISODIAG_SHARED(kernels, take_out<double, 2>);
ISODIAG_SHARED(kernels, take_out<Complex, 2>);
ISODIAG_SHARED(kernels, project_out<double, 2>);
ISODIAG_SHARED(kernels, project_out<Complex, 2>);

}  // namespace isodiag::detail
