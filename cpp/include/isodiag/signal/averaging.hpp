// The way back from singular triplets to a series, as in singular spectrum analysis.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/product/convolution.hpp"

namespace isodiag::signal {

// The array, in C order, whose MultilevelHankel with this window is nearest to U diag(S) Vh, in
// O(k N log N) operations. To leave a component out, make its value zero.
template <RealOrComplex Scalar>
Vector<Scalar> average_antidiagonals(const Matrix<Scalar>& U, const Vector<double>& S,
                                     const RowMajorMatrix<Scalar>& Vh, const Extents& shape,
                                     const Extents& window, const Options& options = {}) {
  detail::require(U.rows() > 0 && Vh.cols() > 0 && U.cols() == S.size() && Vh.rows() == S.size(),
                  "U needs a column and Vh a row for each value, and neither may be empty");
  detail::require(U.allFinite() && S.allFinite() && Vh.allFinite(),
                  "the triplets have a NaN or an infinity");
  const detail::Levels levels(detail::count_of(shape), shape, window);
  detail::require(levels.count(0) == U.rows() && levels.count(1) == Vh.cols(),
                  "the vectors do not fit this shape and window");
  detail::Context context(options);
  const double scale = detail::binary_scale(detail::largest_part(S));
  Vector<Scalar> x = detail::antidiagonal_sums<Scalar>(U, detail::divided(S, scale), Vh.transpose(),
                                                       levels, context);
  for (Index t = 0; t < x.size(); ++t) {
    Index count = 1;
    for (Index axis = levels.axes() - 1, rest = t; axis >= 0; rest /= shape[axis--]) {
      const Index at = rest % shape[axis];
      count *= std::min({at + 1, shape[axis] - at, window[axis], levels.extents(1)[axis]});
    }
    x[t] /= static_cast<double>(count);
  }
  detail::rescale(x, scale);
  return x;
}

// The same for the Hankel matrix of a series.
template <RealOrComplex Scalar>
Vector<Scalar> average_antidiagonals(const Matrix<Scalar>& U, const Vector<double>& S,
                                     const RowMajorMatrix<Scalar>& Vh,
                                     const Options& options = {}) {
  return average_antidiagonals(U, S, Vh, Extents{U.rows() + Vh.cols() - 1}, Extents{U.rows()},
                               options);
}

}  // namespace isodiag::signal
