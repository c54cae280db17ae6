// Measures and restores X^T X = I.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/projection.hpp"

namespace isodiag::detail {

// Writes A times the columns of its first argument to its second.
using Multiply = std::function<void(const ConstMatrixRef<Complex>&, MatrixRef<Complex>)>;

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

// Takes eigenvectors with x^T x = 1 to X^T X = I within the contract, or throws. `norm` is about
// that of the matrix.
inline void make_orthogonal(const Multiply& multiply, EstimatedPairs& pairs, double norm,
                            Context& context) {
  const Index n = pairs.vectors.rows();
  const double unit = static_cast<double>(n) * epsilon;
  bool has_changed = false;
  const auto is_enough = [&](Loss loss) {
    // One probe is now and then several times too small.
    const double larger = std::max(loss.relative, bilinear_loss(pairs.vectors, context).relative);
    if (larger <= (has_changed ? 8 : 2) * unit) return true;
    has_changed = true;
    return false;
  };
  context.begin_stage(0.5);
  if (!orthogonalize(pairs.vectors, is_enough, context)) throw defective_matrix();
  if (!has_changed) return;
  Matrix<Complex> residuals = allocate_matrix<Complex>(n, pairs.vectors.cols());
  multiply(pairs.vectors, residuals);
  double square = 0;
  for (Index i = 0; i < residuals.cols(); ++i) {
    const auto x = pairs.vectors.col(i);
    square += (residuals.col(i) - pairs.values[i] * x).squaredNorm() / x.squaredNorm();
  }
  const double allowed =
      std::max(allowed_residual(n), root(n) * allowed_error(n, context.options().tol));
  if (!(std::sqrt(square) <= allowed * norm)) throw defective_matrix();
}

}  // namespace isodiag::detail
