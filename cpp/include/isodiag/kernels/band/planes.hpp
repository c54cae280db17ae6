// A view of a column-major matrix whose real and imaginary parts lie apart, so that complex SIMD
// arithmetic needs no shuffles.
#pragma once

#include <algorithm>
#include <array>
#include <complex>

#include "isodiag/core/parts.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"

namespace isodiag::detail {

template <class Scalar>
XSIMD_INLINE Scalar lane_sum(LaneParts<Scalar> x) {
  if constexpr (is_complex<Scalar>) {
    return {xsimd::reduce_add(x.real), xsimd::reduce_add(x.imag)};
  } else {
    return xsimd::reduce_add(x.real);
  }
}

// lane_count consecutive scalars.
XSIMD_INLINE LaneParts<double> load_lanes(const double* from) {
  return {Lanes::load_unaligned(from)};
}
XSIMD_INLINE LaneParts<Complex> load_lanes(const Complex* from) {
  const auto x = xsimd::batch<Complex>::load_unaligned(from);
  return {x.real(), x.imag()};
}
XSIMD_INLINE void store_lanes(double* to, LaneParts<double> x) { x.real.store_unaligned(to); }
XSIMD_INLINE void store_lanes(Complex* to, LaneParts<Complex> x) {
  xsimd::batch<Complex>(x.real, x.imag).store_unaligned(to);
}

template <class Scalar>
struct Planes {
  double* data;
  Index stride;  // From one column to the next.
  Index apart;   // From a real part to its imaginary part.

  [[nodiscard]] XSIMD_INLINE Planes from(Index row, Index col) const {
    return {data + row + col * stride, stride, apart};
  }

  // The real or the imaginary parts.
  [[nodiscard]] XSIMD_INLINE Planes<double> plane(Index part) const {
    return {data + part * apart, stride, 0};
  }

  [[nodiscard]] XSIMD_INLINE Scalar get(Index row, Index col = 0) const {
    const double* at = data + row + col * stride;
    if constexpr (is_complex<Scalar>) {
      return {at[0], at[apart]};
    } else {
      return at[0];
    }
  }
  XSIMD_INLINE void set(Index row, Index col, Scalar value) const {
    double* at = data + row + col * stride;
    at[0] = std::real(value);
    if constexpr (is_complex<Scalar>) at[apart] = value.imag();
  }

  // lane_count rows at once.
  [[nodiscard]] XSIMD_INLINE LaneParts<Scalar> load(Index row, Index col = 0) const {
    const double* at = data + row + col * stride;
    if constexpr (is_complex<Scalar>) {
      return {load_once(at), load_once(at + apart)};
    } else {
      return {load_once(at)};
    }
  }
  XSIMD_INLINE void store(Index row, Index col, LaneParts<Scalar> value) const {
    double* at = data + row + col * stride;
    value.real.store_unaligned(at);
    if constexpr (is_complex<Scalar>) value.imag.store_unaligned(at + apart);
  }

  // For rows in whole SIMD vectors.
  XSIMD_INLINE void clear(Index rows, Index cols) const {
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; i += lane_count) store(i, j, {});
    }
  }
  XSIMD_INLINE void copy(Planes source, Index rows, Index cols) const {
    for (Index j = 0; j < cols; ++j) {
      for (Index i = 0; i < rows; i += lane_count) store(i, j, source.load(i, j));
    }
  }

  // Copies the lower triangle of the first rows and columns to the upper.
  XSIMD_INLINE void mirror(Index order) const {
    for (Index j = 1; j < order; ++j) {
      for (Index i = 0; i < j; ++i) set(i, j, get(j, i));
    }
  }
};

// A square of lane_count rows and columns.
using LaneSquare = std::array<Lanes, lane_count>;

XSIMD_INLINE LaneSquare load_transposed(Planes<double> corner) {
  LaneSquare square;
  for (Index c = 0; c < lane_count; ++c) square[c] = corner.load(0, c).real;
  xsimd::transpose(square.data(), square.data() + lane_count);
  return square;
}

XSIMD_INLINE void store_square(Planes<double> corner, const LaneSquare& square) {
  for (Index c = 0; c < lane_count; ++c) corner.store(0, c, {square[c]});
}

// Zeroed storage behind such a view, with aligned columns.
template <class Scalar>
class PlaneStorage {
 public:
  PlaneStorage(Index rows, Index cols)
      : apart_(round_up(rows, 8)),
        stride_(stride_for(rows)),
        data_(stride_ * cols, Contents::zeros) {}

  // An odd number of cache lines spreads the columns over all the sets of the cache.
  static constexpr Index stride_for(Index rows) {
    return (parts<Scalar> * ceil_div(rows, 8) | 1) * 8;
  }

  Planes<Scalar> view() { return {data_.data(), stride_, apart_}; }

 private:
  Index apart_;
  Index stride_;
  Buffer<double> data_;
};

}  // namespace isodiag::detail
