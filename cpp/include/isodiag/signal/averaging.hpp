// The way back from singular triplets to a series, as in singular spectrum analysis.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/signal/trajectory/means.hpp"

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
  const detail::Frame frame(shape, window);
  detail::require(frame.rows() == U.rows() && frame.cols() == Vh.cols(),
                  "the vectors do not fit this shape and window");
  detail::Context context(options);
  return detail::antidiagonal_means<Scalar>(U, S, Vh.transpose(), frame, 0, context);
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
