// The triplets of an array that has changed a little, by subspace iteration from its last ones.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/kernels/dense/orthonormalize.hpp"
#include "isodiag/signal/trajectory/triplets.hpp"

namespace isodiag::detail {

// A bound on the distance of the triplets' matrix from that of their average. Averaging is an
// orthogonal projection, so it follows from the two Frobenius norms.
template <class Scalar>
double off_structure(const Triplets<Scalar>& triplets, const Vector<Scalar>& average) {
  const double square = energy_of(triplets.values());
  return std::sqrt(std::max(square - abs2(triplets.frame().norm(average)), 0.0) +
                   16 * epsilon * square);
}

// R of the QR factorisation of some columns, and its inverse.
template <class Scalar>
struct Triangle {
  Matrix<Scalar> r;
  Matrix<Scalar> inverse;
};

// Nothing if the columns are far from orthogonal.
template <class Scalar>
std::optional<Triangle<Scalar>> triangle_of(const Matrix<Scalar>& columns, Session& session) {
  Context& context = session.context;
  const Matrix<Scalar> gram = gram_matrix<Scalar>(columns, context);
  Vector<double> lengths(gram.cols());
  for (Index j = 0; j < gram.cols(); ++j) lengths[j] = std::sqrt(std::real(gram(j, j)));
  const Matrix<Scalar> cosines = scaled_rows(scaled_columns(gram, lengths, -1), lengths, -1);
  if (!is_finite(cosines)) return {};
  // The Frobenius norm mostly settles it.
  if (energy_of(added(cosines, -1, identity<Scalar>(gram.cols()))) > 0.64 &&
      norm_of(cosines, session) > 1.8) {
    return {};
  }
  const Matrix<Scalar> inverse = inverse_cholesky(cosines, context);
  for (Index j = 0; j < gram.cols(); ++j)
    if (!(0.3 * std::real(inverse(j, j)) < 1)) return {};
  return Triangle<Scalar>{scaled_columns(inner_matrix<Scalar>(inverse, cosines, context), lengths),
                          scaled_rows(inverse, lengths, -1)};
}

// The residual of one combination with signs that vary, which is about that of all together.
template <class Scalar>
double residual_of_image(const Matrix<Scalar>& image, const Triplets<Scalar>& before,
                         Context& context) {
  Matrix<Scalar> signs(before.count(), 1);
  for (Index i = 0; i < signs.size(); ++i)
    signs(i) = std::cos(static_cast<double>(i * i)) < 0 ? -1 : 1;
  Matrix<Scalar> residual = zeros<Scalar>(image.rows(), 1);
  subtract_combinations<Scalar>(residual, image, signs, context);
  subtract_combinations<Scalar>(residual, before.u(),
                                scaled_rows(signs, scaled(before.values(), -1)), context);
  return std::sqrt(energy_of(residual));
}

// Those of x to the absolute error `allowed`, if they are found in so many steps. `beyond` bounds
// the distance of its matrix from that of the triplets `before`, and with it the first singular
// value after them.
template <class Scalar>
std::optional<Triplets<Scalar>> warm_start(const Vector<Scalar>& x, Triplets<Scalar> before,
                                           double beyond, double allowed, int most_steps,
                                           Session& session) {
  // The products have the rounding error of the whole norm.
  if (session.options.method == Method::dense || before.last_value() <= 3 * beyond ||
      allowed < 16 * epsilon * before.values()[0]) {
    return {};
  }
  Context& context = session.context;
  const Frame& frame = before.frame();
  const Trajectory<Scalar> a(x, frame.levels);
  const double rate = beyond / (before.last_value() - beyond);
  double error = forever;
  for (int remaining = most_steps - 1; remaining >= 0; --remaining) {
    Matrix<Scalar> u = a.times(antilinear, before.v(), context);
    if (error == forever) error = rate * residual_of_image(u, before, context);
    if (error * std::pow(rate, 2 * remaining) > allowed) return {};
    const auto left = triangle_of(u, session);
    if (!left) return {};
    // Unless the values are graded, orthogonalising can wait until the vectors are turned.
    Matrix<Scalar> mixing = left->inverse;
    if (before.values()[0] > 1000 * before.last_value())
      multiply_tall<Scalar>(u, u, std::exchange(mixing, identity<Scalar>(u.cols())), context);
    const Matrix<Scalar> v = a.times({.transpose = true, .conjugate_input = true}, u, context);
    const auto right = triangle_of(v, session);
    if (!right) return {};
    SVDResult<Scalar> next = svd_of(
        transpose_of<Scalar>(product_of<Scalar>(right->r, conjugate_of(mixing), context)), session);
    const Matrix<Scalar> back =
        product_of<Scalar>(right->inverse, transposed_view(next.Vh), context);
    multiply_tall<Scalar>(u, u, product_of<Scalar>(mixing, next.U, context), context);
    next.U = std::move(u);
    next.Vh = allocate_rows<Scalar>(v.cols(), v.rows());
    multiply_tall<Scalar>(transposed_view(next.Vh), v, back, context);
    before = Triplets<Scalar>(frame, std::move(next));
    if (error <= allowed) break;
    error *= rate * rate;
  }
  return before;
}

}  // namespace isodiag::detail
