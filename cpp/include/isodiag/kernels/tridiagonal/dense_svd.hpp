// The leading singular triplets of a small dense matrix, by Golub and Kahan's reduction with
// reflectors and their QR iteration. O(m n^2) operations, and O(m n) for each vector. Eigen's own
// SVD finds all vectors or none, and cannot be cancelled.
#pragma once

#include <Eigen/Householder>
#include <algorithm>
#include <array>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// Each column of `vectors` holds a reflector I - weight v v^H, from its diagonal down.
template <class Scalar>
struct Reflectors {
  Matrix<Scalar> vectors;
  Vector<Scalar> weights = Vector<Scalar>(vectors.cols());

  // Turns column j into the reflector that takes it to a real multiple of e_1, and returns that.
  double make(Index j) {
    double image = 0;
    vectors.col(j).tail(vectors.rows() - j).makeHouseholderInPlace(weights[j], image);
    vectors(j, j) = 1;
    return image;
  }

  // x <- (I - weight v v^H) x, where x starts at row j.
  void apply(Index j, Scalar weight, Scalar* x) const {
    const Eigen::Map<const Vector<Scalar>> v(&vectors(j, j), vectors.rows() - j);
    Eigen::Map<Vector<Scalar>> y(x, v.size());
    y -= times(weight, v.dot(y)) * v;
  }

  // Writes the product of the adjoints with the first columns of x to `out`, below `skipped` rows.
  void expand(const Matrix<double>& x, Index skipped, MatrixRef<Scalar> out,
              Context& context) const {
    for (Index c = 0; c < out.cols(); ++c) {
      for (Index i = 0; i < out.rows(); ++i) out(i, c) = i < x.rows() ? x(i, c) : 0;
      for (Index j = vectors.cols() - 1; j >= 0; --j)
        apply(j, conj(weights[j]), &out(skipped + j, c));
      if (vectors.size() > 4096) context.poll();
    }
  }
};

// The transpose of a wide matrix, or a tall one itself, over its scale. Entries whose squares could
// underflow become zero.
template <class Scalar>
Matrix<Scalar> tamed_tall_form(const Matrix<Scalar>& a, double scale) {
  Matrix<Scalar> tall = a.rows() < a.cols() ? Matrix<Scalar>(a.transpose()) : a;
  auto* const all = reinterpret_cast<double*>(tall.data());
  for (Index i = 0; i < parts<Scalar> * tall.size(); ++i) {
    const double part = all[i] / scale;
    all[i] = std::abs(part) < 0x1p-400 ? 0 : part;
  }
  return tall;
}

// The entries must be finite.
template <class Scalar>
SVDResult<Scalar> dense_svd(const Matrix<Scalar>& a, Index k, Context& context) {
  const double scale = binary_scale(largest_part(a.data(), a.size()));
  Reflectors<Scalar> left{tamed_tall_form(a, scale)};
  Matrix<Scalar>& b = left.vectors;
  const Index m = b.rows();
  const Index n = b.cols();
  Reflectors<Scalar> right{Matrix<Scalar>(n - 1, n - 1)};
  Vector<double> diagonal(n);
  Vector<double> superdiagonal(n - 1);
  Vector<Scalar> image(m);
  for (Index j = 0; j < n; ++j) {
    diagonal[j] = left.make(j);
    if (j + 1 == n) break;
    for (Index c = j + 1; c < n; ++c) {
      left.apply(j, left.weights[j], &b(j, c));
      right.vectors(c - 1, j) = conj(b(j, c));
    }
    superdiagonal[j] = right.make(j);
    const auto below = [&](Scalar* column) {
      return Eigen::Map<Vector<Scalar>>(column + j + 1, m - j - 1);
    };
    below(image.data()).setZero();
    for (Index c = j + 1; c < n; ++c)
      below(image.data()) += right.vectors(c - 1, j) * below(&b(0, c));
    for (Index c = j + 1; c < n; ++c) {
      below(&b(0, c)) +=
          Scalar(-conj(times(right.weights[j], right.vectors(c - 1, j)))) * below(image.data());
    }
    if (b.size() > 4096) context.poll();
  }

  Matrix<double> x = Matrix<double>::Identity(n, n);
  Matrix<double> y = x;
  Context quiet = context.quiet();
  SVDResult<Scalar> result{.U = Matrix<Scalar>(a.rows(), k),
                           .S = bidiagonal_qr(diagonal, superdiagonal, x, y, quiet).head(k),
                           .Vh = RowMajorMatrix<Scalar>(k, a.cols()),
                           .info = {.method = Method::dense}};
  std::array<MatrixRef<Scalar>, 2> sides{result.U, transposed_view(result.Vh)};
  MatrixRef<Scalar>& short_side = sides[m == a.rows() ? 1 : 0];
  left.expand(x, 0, sides[m == a.rows() ? 0 : 1], context);
  right.expand(y, 1, short_side, context);
  if constexpr (is_complex<Scalar>) short_side = short_side.conjugate();
  rescale(result.S, scale);
  return result;
}

ISODIAG_SHARED_PAIR(kernels, dense_svd);

}  // namespace isodiag::detail
