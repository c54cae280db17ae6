// The way back from singular triplets to a series, as in singular spectrum analysis.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/matrices/convolution.hpp"

namespace isodiag::signal {

// The series whose Hankel matrix is nearest to U diag(S) Vh, in O(k N log N) operations. To leave a
// component out, make its value zero.
template <RealOrComplex Scalar>
Vector<Scalar> average_antidiagonals(const Matrix<Scalar>& U, const Vector<double>& S,
                                     const RowMajorMatrix<Scalar>& Vh,
                                     const Options& options = {}) {
  detail::require(U.rows() > 0 && Vh.cols() > 0 && U.cols() == S.size() && Vh.rows() == S.size(),
                  "U needs a column and Vh a row for each value, and neither may be empty");
  detail::require(U.allFinite() && S.allFinite() && Vh.allFinite(),
                  "the triplets have a NaN or an infinity");
  detail::Context context(options);
  const double scale = detail::binary_scale(detail::largest_part(S));
  Vector<Scalar> series =
      detail::antidiagonal_sums<Scalar>(U, detail::divided(S, scale), Vh.transpose(), context);
  const Index length = series.size();
  for (Index t = 0; t < length; ++t) {
    series[t] /= static_cast<double>(std::min({t + 1, length - t, U.rows(), Vh.cols()}));
  }
  detail::rescale(series, scale);
  return series;
}

}  // namespace isodiag::signal
