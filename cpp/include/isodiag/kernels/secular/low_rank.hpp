// The singular triplets above a threshold of a real matrix whose values fall fast, from its
// products: Golub and Kahan's recurrence with full orthogonalisation, in a few steps more than the
// rank.
//
// A small coefficient ends a chain, but one chain sees a repeated value only once. So it stops only
// when two steps from a fresh random vector find nothing either.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// y = A x, or A^T x.
using RealProduct =
    std::function<void(bool transpose, const ConstVectorRef<double>& x, VectorRef<double> y)>;

// left diag(values) right^T, with an estimate of the 2-norm of the rest.
struct LowRank {
  Matrix<double> left;
  Vector<double> values;
  Matrix<double> right;
  double dropped = 0;
};

// Orthonormal columns, with room that grows.
class GrowingBasis {
 public:
  explicit GrowingBasis(Index rows) : vectors_(allocate_matrix<double>(rows, 16)) {}

  [[nodiscard]] auto columns() const { return vectors_.leftCols(count_); }
  [[nodiscard]] auto last() const { return vectors_.col(count_ - 1); }
  VectorRef<double> next() {
    if (count_ == vectors_.cols()) vectors_.conservativeResize(Eigen::NoChange, count_ * 3 / 2);
    return vectors_.col(count_);
  }

  // Makes next() orthogonal to the columns, and returns its length.
  double reduce(Context& context) {
    const double size = norm<double>(next(), context);
    return project_thoroughly<double>(columns(), next(), size, context, Pairing::hermitian,
                                      [](double left) { return left == 0; });
  }

  // Adds next(), of this length, or for a negligible one a random vector.
  void add(double length, Context& context) {
    while (length < 1e-100) {
      context.random().fill<double>(next());
      length = reduce(context);
    }
    scale_vector<double>(next(), 1 / length, context);
    ++count_;
  }

 private:
  Matrix<double> vectors_;
  Index count_ = 0;
};

// Nothing if that takes more than `most` steps.
inline std::optional<LowRank> low_rank(Index rows, Index cols, const RealProduct& product,
                                       double threshold, Index most, Context& context) {
  if (rows < cols) {
    auto result = low_rank(
        cols, rows, [&](bool transpose, const auto& x, auto y) { product(!transpose, x, y); },
        threshold, most, context);
    if (result) result->left.swap(result->right);
    return result;
  }
  const double small = threshold / 2;
  GrowingBasis u(rows);
  GrowingBasis v(cols);
  Vector<double> diagonal(std::min(most, cols));
  Vector<double> upper(diagonal.size());
  double dropped = 0;
  Index steps = 0;
  // How many steps of a fresh chain have found nothing, or none if one has found something.
  constexpr int none = -1;
  for (int idle = 0; idle < 2 && steps < cols; ++steps) {
    if (steps == most) return {};
    v.add(steps > 0 ? upper[steps - 1] : 0, context);
    product(false, v.last(), u.next());
    if (steps > 0) subtract_multiple<double>(u.next(), upper[steps - 1], u.last(), context);
    const double alpha = diagonal[steps] = u.reduce(context);
    u.add(alpha, context);
    context.poll();
    if (steps + 1 == cols) continue;
    product(true, u.last(), v.next());
    subtract_multiple<double>(v.next(), alpha, v.last(), context);
    const double beta = upper[steps] = v.reduce(context);
    if (idle != none) idle = std::max(alpha, beta) <= small ? idle + 1 : none;
    if (idle == 2 || (idle == none && beta <= small)) {
      dropped = std::hypot(dropped, std::exchange(upper[steps], 0));
      idle = idle == none ? 0 : idle;
    }
  }
  Matrix<double> x = Matrix<double>::Identity(steps, steps);
  Matrix<double> y = x;
  Context serial({.workers = 1});
  const Vector<double> values =
      bidiagonal_qr(diagonal.head(steps), upper.head(steps - 1), x, y, serial);
  const Index rank = (values.array() > threshold).count();
  return LowRank{.left = product_of<double>(u.columns(), x.leftCols(rank), context),
                 .values = values.head(rank),
                 .right = product_of<double>(v.columns(), y.leftCols(rank), context),
                 .dropped = std::hypot(dropped, rank < steps ? values[rank] : 0)};
}

}  // namespace isodiag::detail
