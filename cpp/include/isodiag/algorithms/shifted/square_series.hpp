// A square Hankel or Toeplitz matrix with entries of order one, as the shifted methods see it: in
// complex numbers, and with coordinates in which it equals its transpose.
//
// A Toeplitz matrix has J T J = T^T, where J reverses a vector. So U^H T U is symmetric for the
// unitary U = ((1 - i) I + (1 + i) J) / 2.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/toeplitz.hpp"

namespace isodiag::detail {

class SquareSeries {
 public:
  // A Toeplitz matrix has the series t_{1-n}, ..., t_{n-1}.
  SquareSeries(Vector<Complex> series, bool is_hankel, Context& context)
      : is_real_((series.imag().array() == 0).all()),
        is_hankel_(is_hankel),
        toeplitz_(Hankel<Complex>::from_series(std::move(series))) {
    Operator<Complex> op = make_operator();
    norm_ = estimate_norm(op, context) * op.scale();
  }

  [[nodiscard]] Index order() const { return toeplitz_.rows(); }
  [[nodiscard]] bool is_hankel() const { return is_hankel_; }
  [[nodiscard]] bool is_real() const { return is_real_; }
  [[nodiscard]] double norm() const { return norm_; }
  [[nodiscard]] const Vector<Complex>& series() const {
    return toeplitz_.reversed_columns().series();
  }

  // Its products must be multiplied by its scale.
  [[nodiscard]] Operator<Complex> make_operator() const {
    return is_hankel_ ? Access::make_operator(toeplitz_.reversed_columns())
                      : Access::make_operator(toeplitz_);
  }

  // The Toeplitz matrix with so many columns and the lags from -reach to reach. Lags beyond the
  // order are zero.
  [[nodiscard]] Toeplitz<Complex> lags_up_to(Index reach, Index cols) const {
    const Index known = std::min(reach, order() - 1);
    Vector<Complex> lags = Vector<Complex>::Zero(2 * reach + 1);
    lags.segment(reach - known, 2 * known + 1) =
        series().segment(order() - 1 - known, 2 * known + 1);
    return Toeplitz<Complex>(Hankel<Complex>::from_series(std::move(lags), 2 * reach + 2 - cols));
  }

  // x <- U x and x <- U^H x
  void from_symmetric(VectorRef<Complex> x) const { turn(x, 0.5); }
  void to_symmetric(VectorRef<Complex> x) const { turn(x, -0.5); }

  // The conjugate of a vector, in the symmetric coordinates.
  [[nodiscard]] Vector<Complex> conjugate(const ConstVectorRef<Complex>& x) const {
    if (is_hankel_) return x.conjugate();
    return x.reverse().conjugate();
  }

 private:
  void turn(VectorRef<Complex> x, double half) const {
    if (is_hankel_) return;
    for (Index low = 0, high = x.size() - 1; low < high; ++low, --high) {
      const Complex mean = 0.5 * (x[low] + x[high]);
      const Complex gap = half * (x[high] - x[low]);
      x[low] = mean + Complex(-gap.imag(), gap.real());
      x[high] = mean - Complex(-gap.imag(), gap.real());
    }
  }

  bool is_real_;
  bool is_hankel_;
  Toeplitz<Complex> toeplitz_;
  double norm_ = 0;
};

}  // namespace isodiag::detail
