// Measures and restores X^T X = I.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/projection.hpp"

namespace isodiag::detail {

struct Loss {
  double absolute;  // Of X^T X - I.
  double relative;  // Of its entries over the lengths of their two columns.
};

// Estimates of Frobenius norms from random probes, in O(n^2) operations. Not finite if X is not.
inline Loss bilinear_loss(const ConstMatrixRef<Complex>& x, Context& context) {
  const Index n = x.cols();
  const Vector<double> lengths = x.colwise().norm();
  Matrix<Complex> probes(n, 2);
  for (Index c = 0; c < 2; ++c) context.random().fill<Complex>(probes.col(c));
  probes.col(1).array() /= lengths.array();
  Matrix<Complex> image = Matrix<Complex>::Zero(x.rows(), 2);
  subtract_combinations<Complex, 2>(image, x, probes, context);
  probes += inner_products<Complex, 2>(x, image, context, Pairing::bilinear);
  probes.col(1).array() /= lengths.array();
  return {.absolute = probes.col(0).norm(), .relative = probes.col(1).norm()};
}

// X <- X (3 I - X^T X) / 2, Newton and Schulz's step, which squares the loss.
inline void orthogonalize_step(MatrixRef<Complex> x, Context& context) {
  Matrix<Complex> factor = 1.5 * Matrix<Complex>::Identity(x.cols(), x.cols());
  add_product(factor, -0.5, x, LeftFactor::only_transposed, x, context);
  multiply_in_place(x, factor, context);
}

// Repeats that until is_enough(loss). False if the columns are too far from orthogonal for it.
template <class IsEnough>
bool orthogonalize(MatrixRef<Complex> x, const IsEnough& is_enough, Context& context) {
  for (int step = 0; step < 6; ++step) {
    const Loss loss = bilinear_loss(x, context);
    if (is_enough(loss)) return true;
    if (!(loss.absolute < 2)) return false;
    orthogonalize_step(x, context);
  }
  return false;
}

}  // namespace isodiag::detail
