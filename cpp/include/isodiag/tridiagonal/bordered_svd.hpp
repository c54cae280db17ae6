// The SVD of a symmetric tridiagonal matrix T of order m without its first row, in O(m^2)
// operations and about 10 m^2 more for each row of vectors. That matrix has three upper diagonals.
// Plane rotations chase the outer one away, and phases make the other two real.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// Takes (x, y) to (c x + s y, conj(c) y - conj(s) x).
template <class Scalar>
struct UnitaryRotation {
  Scalar c = 1;
  Scalar s = 0;

  // The one that makes y zero. They must be far from overflow, and y counts as zero below 1e-135.
  static UnitaryRotation zeroing(Scalar x, Scalar y) {
    if (abs2(y) < 0x1p-900) return {};
    const double inverse = 1 / std::sqrt(abs2(x) + abs2(y));
    return {conj(x) * inverse, conj(y) * inverse};
  }

  void apply(Scalar& x, Scalar& y) const {
    const Scalar first = times(c, x) + times(s, y);
    y = times(conj(c), y) - times(conj(s), x);
    x = first;
  }

  // The two columns of a factor that this rotation of its partner's lines is taken from.
  void undo(MatrixRef<Scalar>& factor, Index first, Index second) const {
    const UnitaryRotation inverse{conj(c), conj(s)};
    Scalar* x = factor.data() + first * factor.outerStride();
    Scalar* y = factor.data() + second * factor.outerStride();
    for (Index i = 0; i < factor.rows(); ++i) inverse.apply(x[i], y[i]);
  }
};

// With that matrix as X [diag(values), 0] Y^T, returns the values, descending, and multiplies
// `left`, of m - 1 columns, by X and `right`, of m columns, by Y.
template <class Scalar>
Vector<double> bordered_svd(const Vector<Scalar>& diagonal, const Vector<double>& offdiagonal,
                            MatrixRef<Scalar> left, MatrixRef<Scalar> right, Context& context) {
  const Index n = diagonal.size() - 1;
  // With room for one entry below the diagonal, and one beyond the band.
  Matrix<Scalar> band = Matrix<Scalar>::Zero(5, n);
  const auto at = [&](Index i, Index j) -> Scalar& { return band(j - i + 1, i); };
  for (Index i = 0; i < n; ++i) {
    at(i, i) = offdiagonal[i];
    at(i, i + 1) = diagonal[i + 1];
    if (i + 1 < n) at(i, i + 2) = offdiagonal[i + 1];
  }

  for (Index start = 0; start + 2 <= n; ++start) {
    for (Index row = start, j = start + 1; j < n; row = j, j += 2) {
      const auto columns = UnitaryRotation<Scalar>::zeroing(at(row, j), at(row, j + 1));
      for (Index i = row; i <= std::min(j + 1, n - 1); ++i) columns.apply(at(i, j), at(i, j + 1));
      at(row, j + 1) = 0;
      columns.undo(right, j, j + 1);
      if (j + 1 == n) break;
      const auto rows = UnitaryRotation<Scalar>::zeroing(at(j, j), at(j + 1, j));
      for (Index c = j; c <= j + 3; ++c) rows.apply(at(j, c), at(j + 1, c));
      at(j + 1, j) = 0;
      rows.undo(left, j, j + 1);
    }
    context.poll();
  }

  // The last column climbs out of the matrix, and is left as the null vector.
  Scalar extra = at(n - 1, n);
  for (Index i = n - 1; i >= 0; --i) {
    const auto columns = UnitaryRotation<Scalar>::zeroing(at(i, i), extra);
    columns.apply(at(i, i), extra);
    extra = 0;
    if (i > 0) columns.apply(at(i - 1, i), extra);
    columns.undo(right, i, n);
  }

  Vector<double> main(n);
  Vector<double> upper(n - 1);
  const auto unit = [](Scalar z) -> Scalar {
    if constexpr (is_complex<Scalar>) return phase(z);
    else return z < 0 ? -1 : 1;
  };
  Scalar column_phase = 1;
  for (Index i = 0; i < n; ++i) {
    main[i] = std::abs(at(i, i));
    const Scalar row_phase = unit(at(i, i) * conj(column_phase));
    left.col(i) *= row_phase;
    right.col(i) *= column_phase;
    if (i + 1 == n) break;
    upper[i] = std::abs(at(i, i + 1));
    column_phase = unit(at(i, i + 1) * conj(row_phase));
  }
  return bidiagonal_qr(main, upper, real_view<Scalar>(left), real_view<Scalar>(right.leftCols(n)),
                       context);
}

ISODIAG_SHARED_PAIR(tridiagonal, bordered_svd);

}  // namespace isodiag::detail
