// Takagi vectors of a complex symmetric matrix from its k largest singular triplets.
//
// If A v = s u and A^H u = s v, then u + conj(v) and i (u - conj(v)) both satisfy A conj(q) = s q.
// For a simple value they are parallel; for a repeated one they need not be, and k may cut through
// its space. So step i takes, of the candidates from the first i triplets, the one with the most
// outside the span of those taken, which has a length of at least sqrt(2 / i). The work is a
// pivoted Cholesky factorisation of their Gram matrix, which follows from U^H conj(V).
#pragma once

#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/dense/products.hpp"
#include "isodiag/dense/projection.hpp"
#include "isodiag/lanczos/bidiagonalization.hpp"

namespace isodiag::detail {

inline Matrix<Complex> takagi_from_svd(SingularTriplets<Complex> triplets, Context& context) {
  const Index k = triplets.values.size();
  const Matrix<Complex>& u = triplets.left;
  Matrix<Complex>& w = triplets.right;
  w = w.conjugate();
  Matrix<Complex> z = Matrix<Complex>::Zero(k, k);
  add_product(z, 1, u, LeftFactor::conjugate_transposed, w, context);

  // Vectors are held as coefficients of [U, conj(V)], each beside its product with the Gram matrix.
  Matrix<Complex> taken = Matrix<Complex>::Zero(2 * k, k);
  Matrix<Complex> weighted(2 * k, k);
  const auto weigh = [&](const Vector<Complex>& c) {
    Vector<Complex> product = c;
    product.head(k).noalias() += z * c.tail(k);
    product.tail(k).noalias() += z.adjoint() * c.head(k);
    return product;
  };
  // Squared lengths outside the span: the sums in row 0, the differences in row 1.
  Eigen::Array2Xd outside(2, k);
  outside.row(0) = 2 + 2 * z.diagonal().real().array();
  outside.row(1) = 4 - outside.row(0);

  for (Index i = 0; i < k; ++i) {
    Index kind = 0;
    Index source = 0;
    outside.leftCols(i + 1).maxCoeff(&kind, &source);
    Vector<Complex> c = Vector<Complex>::Zero(2 * k);
    c[source] = kind == 0 ? Complex(1) : Complex(0, 1);
    c[k + source] = std::conj(c[source]);
    for (int pass = 0; pass < 2 && i > 0; ++pass) {
      subtract_combinations<Complex>(
          c, taken.leftCols(i), inner_products<Complex>(weighted.leftCols(i), c, context), context);
    }
    const Vector<Complex> product = weigh(c);
    const double factor = 1 / std::sqrt(c.dot(product).real());
    taken.col(i) = factor * c;
    weighted.col(i) = factor * product;
    const auto top = weighted.col(i).head(k).transpose().array();
    const auto bottom = weighted.col(i).tail(k).transpose().array();
    outside.row(0) -= (top + bottom).abs2();
    outside.row(1) -= (top - bottom).abs2();
    context.poll();
  }

  Matrix<Complex> vectors = Matrix<Complex>::Zero(u.rows(), k);
  add_product(vectors, 1, u, LeftFactor::as_given, taken.topRows(k), context);
  add_product(vectors, 1, w, LeftFactor::as_given, taken.bottomRows(k), context);
  return vectors;
}

}  // namespace isodiag::detail
