// Exact scaling by powers of two. Kernels see entries of order one, so they may square them freely
// and no tolerance is absolute.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The largest modulus of a real or an imaginary part.
template <class Scalar>
double largest_part(const Scalar* x, Index size) {
  if (size == 0) return 0;
  const auto* data = reinterpret_cast<const double*>(x);
  return Eigen::Map<const Vector<double>>(data, parts<Scalar> * size).cwiseAbs().maxCoeff();
}
template <class Scalar>
double largest_part(const Vector<Scalar>& x) {
  return largest_part(x.data(), x.size());
}

// The power of two at or just below `magnitude`, and 1 for zero. Dividing by it is exact.
inline double binary_scale(double magnitude) {
  return magnitude > 0 ? std::ldexp(1.0, std::ilogb(magnitude)) : 1.0;
}

// x / scale, part by part: complex division would square the scale.
template <class Scalar>
Vector<Scalar> divided(Vector<Scalar> x, double scale) {
  real_view<Scalar>(x).array() /= scale;
  return x;
}

// Undoes the scaling of a result.
template <class Scalar>
void rescale(Vector<Scalar>& values, double scale) {
  values *= scale;
  if (!values.allFinite()) {
    throw std::overflow_error("the result exceeds the range of a double; scale the matrix down");
  }
}

}  // namespace isodiag::detail
