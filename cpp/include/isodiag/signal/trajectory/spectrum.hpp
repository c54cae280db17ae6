// Fourier transforms of arrays, at their own lengths.
#pragma once

#include <utility>

#include "isodiag/kernels/fft/pocketfft.hpp"
#include "isodiag/signal/trajectory/dense.hpp"
#include "isodiag/signal/trajectory/frame.hpp"

namespace isodiag::detail {

// That of each column, which is an array with these extents.
inline Matrix<Complex> transformed(Matrix<Complex> x, const Extents& lengths) {
  const Extents shape = concatenated({x.cols()}, lengths);
  for (Index axis = 1; axis < std::ssize(shape); ++axis) {
    const Along along(shape, axis);
    dft_along(x.data(), along.outer, along.extent, along.inner);
  }
  return x;
}

// The sum of squares in each row.
template <class Scalar>
Vector<double> row_powers(const Matrix<Scalar>& x) {
  Vector<double> powers = Vector<double>::Zero(x.rows());
  for (Index c = 0; c < x.cols(); ++c)
    for (Index i = 0; i < x.rows(); ++i) powers[i] += abs2(x(i, c));
  return powers;
}

// The squared spectrum over the moving axes, summed over the channels.
template <class Scalar>
Vector<double> power_of(const Vector<Scalar>& x, const Frame& frame) {
  return row_powers(transformed(converted<Complex>(frame.by_channel(x)), frame.lengths()));
}

}  // namespace isodiag::detail
