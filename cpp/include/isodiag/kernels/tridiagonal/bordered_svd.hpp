// The SVD of a symmetric tridiagonal matrix T of order m without its first row, in O(m^2)
// operations and about 10 m^2 more for each row of vectors. That matrix has three upper diagonals.
// Plane rotations chase the outer one away, and phases make the other two real.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/fft/lane_fft.hpp"
#include "isodiag/kernels/tridiagonal/bidiagonal_qr.hpp"

namespace isodiag::detail {

// Takes (x, y) to (c x + s y, conj(c) y - conj(s) x).
template <class ScalarType>
struct UnitaryRotation {
  using Scalar = ScalarType;
  static constexpr Index width = 2;

  Index column = 0;
  Scalar c = 1;
  Scalar s = 0;

  // The one that makes y zero. They must be far from overflow, and y counts as zero below 1e-135.
  static UnitaryRotation zeroing(Index column, Scalar x, Scalar y) {
    if (abs2(y) < 0x1p-900) return {column};
    const double inverse = 1 / std::sqrt(abs2(x) + abs2(y));
    return {column, conj(x) * inverse, conj(y) * inverse};
  }

  // What a factor needs, to make up for this rotation of the matrix's lines.
  [[nodiscard]] UnitaryRotation undone() const { return {column, conj(c), conj(s)}; }

  XSIMD_INLINE void apply(Scalar& x, Scalar& y) const {
    const Scalar first = times(c, x) + times(s, y);
    y = times(conj(c), y) - times(conj(s), x);
    x = first;
  }

  void apply(Lanes* panel) const {
    if constexpr (is_complex<Scalar>) {
      constexpr Index step = panel_vectors;
      const LanePoint cosine = LanePoint::all(c);
      const LanePoint sine = LanePoint::all(s);
      for (Lanes* at = panel; at < panel + step; ++at) {
        const LanePoint x{at[0], at[step]};
        const LanePoint y{at[2 * step], at[3 * step]};
        const LanePoint first = cosine * x + sine * y;
        const LanePoint second =
            LanePoint{cosine.real, -cosine.imag} * y - LanePoint{sine.real, -sine.imag} * x;
        at[0] = first.real;
        at[step] = first.imag;
        at[2 * step] = second.real;
        at[3 * step] = second.imag;
      }
    } else {
      Rotation{column, c, s}.apply(panel);
    }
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

  Accumulator<UnitaryRotation<Scalar>> lefts(left, context);
  Accumulator<UnitaryRotation<Scalar>> rights(right, context);
  for (Index start = 0; start + 2 <= n; ++start) {
    for (Index row = start, j = start + 1; j < n; row = j, j += 2) {
      const auto columns = UnitaryRotation<Scalar>::zeroing(j, at(row, j), at(row, j + 1));
      for (Index i = row; i <= std::min(j + 1, n - 1); ++i) columns.apply(at(i, j), at(i, j + 1));
      at(row, j + 1) = 0;
      rights.record(columns.undone());
      if (j + 1 == n) break;
      const auto rows = UnitaryRotation<Scalar>::zeroing(j, at(j, j), at(j + 1, j));
      for (Index c = j; c <= j + 3; ++c) rows.apply(at(j, c), at(j + 1, c));
      at(j + 1, j) = 0;
      lefts.record(rows.undone());
    }
    lefts.end_sweep();
    rights.end_sweep();
    context.poll();
  }
  lefts.flush();
  rights.flush();

  // The last column climbs out of the matrix, and is left as the null vector.
  Scalar extra = at(n - 1, n);
  for (Index i = n - 1; i >= 0; --i) {
    const auto columns = UnitaryRotation<Scalar>::zeroing(i, at(i, i), extra);
    columns.apply(at(i, i), extra);
    extra = 0;
    if (i > 0) columns.apply(at(i - 1, i), extra);
    for (Index row = 0; row < right.rows(); ++row)
      columns.undone().apply(right(row, i), right(row, n));
  }

  Vector<double> main(n);
  Vector<double> upper(n - 1);
  const auto unit = [](Scalar z) -> Scalar {
    if constexpr (is_complex<Scalar>)
      return phase(z);
    else
      return z < 0 ? -1 : 1;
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

ISODIAG_SHARED_PAIR(kernels, bordered_svd);

}  // namespace isodiag::detail
