// y = A A^H x for a wide Hankel matrix with L rows, by transforms of 2 L points however long the
// series is.
//
// With L - 1 more columns W, in which the series wraps round to its start, every row holds every
// sample. So A A^H = T - W W^H, where T is the Toeplitz matrix of the circular autocorrelation.
// Both terms share the first transform and the last. The rounding errors are those of T, and so are
// relative to the square of the norm.
#pragma once

#include <memory>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/fft/fft_plan.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

template <class Scalar>
class LagProduct {
 public:
  // `column` is the first of A A^H.
  LagProduct(const Vector<Scalar>& series, Vector<Scalar> column, Context& context)
      : rows_(column.size()),
        plan_(2 * rows_ - 1, context),
        first_(plan_.make_grid()),
        second_(plan_.make_grid()),
        between_(rows_ - 1) {
    Vector<Scalar> entries(2 * rows_ - 2);
    entries.head(rows_ - 1) = series.tail(rows_ - 1);
    entries.tail(rows_ - 1) = series.head(rows_ - 1);
    wrapped_ = plan_.spectrum_of(entries, context);
    // While T is still zero, the product with e_0 gives the column of -W W^H.
    entries = Vector<Scalar>::Zero(plan_.period());
    lags_ = plan_.spectrum_of(entries, context);
    apply(Vector<Scalar>::Unit(rows_, 0).eval().data(), entries.data(), context);
    entries.head(rows_) = column - entries.head(rows_);
    entries[0] = std::real(entries[0]);
    for (Index lag = 1; lag < rows_; ++lag)
      entries[entries.size() - lag] = plan_.period_sign * conj(entries[lag]);
    lags_ = plan_.spectrum_of(entries, context);
  }

  void apply(const Scalar* x, Scalar* y, Context& context) {
    const Index cols = plan_.cols();
    plan_.transform_columns(x, rows_, true, first_, context);
    plan_.for_row_groups(context, 2, [&](Index offset) {
      plan_.transform_rows(first_, offset);
      for (Index c = offset; c < offset + cols; ++c) second_[c] = first_[c] * wrapped_[c];
      plan_.restore_rows(second_, offset);
    });
    plan_.restore_columns(second_, between_.data(), rows_ - 1, true, 1, context);
    plan_.transform_columns(between_.data(), rows_ - 1, false, second_, context);
    plan_.for_row_groups(context, 2, [&](Index offset) {
      plan_.transform_rows(second_, offset);
      for (Index c = offset; c < offset + cols; ++c) {
        second_[c] =
            LanePoint{first_[c].real, -first_[c].imag} * lags_[c] - second_[c] * wrapped_[c];
      }
      plan_.restore_rows(second_, offset);
    });
    plan_.restore_columns(second_, y, rows_, false, 1, context);
  }

 private:
  using Grid = typename FftPlan<Scalar>::Scratch;

  Index rows_;
  FftPlan<Scalar> plan_;
  Grid first_;
  Grid second_;
  Vector<Scalar> between_;
  // The spectra of W and of T.
  Grid wrapped_;
  Grid lags_;
};

// That of A A^H. It counts as the two products that it stands for.
template <class Scalar>
Operator<Scalar> lag_operator(const Vector<Scalar>& series, const Vector<Scalar>& column,
                              double scale, Context& context) {
  return {column.size(), column.size(), scale,
          [product = std::make_shared<LagProduct<Scalar>>(series, column, context)](
              Action /*hermitian*/, const Scalar* x, Scalar* y, double /*one*/, Context& own) {
            product->apply(x, y, own);
            ++own.info().products;
          }};
}

ISODIAG_SHARED_PAIR(kernels, lag_operator);

}  // namespace isodiag::detail
