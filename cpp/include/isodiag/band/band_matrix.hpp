// The lower half of a real or complex band matrix, symmetric or lower triangular, with room for the
// bulges of a chase. Zero columns follow the last, so that no step needs a shorter version.
#pragma once

#include <algorithm>
#include <cstdint>

#include "isodiag/band/planes.hpp"
#include "isodiag/band/widths.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"

namespace isodiag::detail {

enum class BandShape : std::uint8_t { symmetric, triangular };

template <class Scalar>
class BandMatrix {
 public:
  // A zero matrix whose bandwidth is at least `width`.
  BandMatrix(Index order, Index width, BandShape shape = BandShape::symmetric)
      : order_(order),
        width_(shape == BandShape::symmetric ? supported_width<Scalar>(width)
                                             : round_up(width, width_unit)),
        above_(rows_above(shape, width_)),
        height_(above_ + 2 * width_ + (is_aligned() ? width_unit : 1)),
        data_(size(), Contents::zeros) {}

  // entry(i, j) is asked for j <= i <= j + width.
  template <class Entry>
  BandMatrix(Index order, Index width, const Entry& entry, Context& context,
             BandShape shape = BandShape::symmetric)
      : BandMatrix(order, width, shape) {
    for (Index j = 0; j < order; ++j) {
      for (Index i = j; i < std::min(order, j + width + 1); ++i) view().set(i, j, entry(i, j));
      if (j % 64 == 0) context.poll();
    }
  }

  [[nodiscard]] Index order() const { return order_; }
  [[nodiscard]] Index width() const { return width_; }

  // Indexed as the full matrix, from the diagonal to twice the bandwidth below it.
  Planes<Scalar> view() { return {data_.data() + above_, stride(), height_}; }

  // How far above a row the kernels start, in order to load only aligned SIMD vectors.
  [[nodiscard]] Index skew(Index row) const { return is_aligned() ? row % lane_count : 0; }

 private:
  // The alignment of an entry then depends on its row alone. That costs one more vector in each
  // column of a step, which a narrow band would not earn back.
  [[nodiscard]] bool is_aligned() const { return width_ >= 8 * width_unit; }
  [[nodiscard]] Index stride() const { return parts<Scalar> * height_ - (is_aligned() ? 0 : 1); }

  // A triangular band has bulges above the diagonal; SIMD kernels mirror a few entries there.
  static Index rows_above(BandShape shape, Index width) {
    if (shape == BandShape::triangular) return width + width_unit;
    return width <= widest_fixed<Scalar> ? 0 : width_unit;
  }

  [[nodiscard]] Index size() const { return (stride() + 1) * (order_ + width_ + width_unit); }

  Index order_;
  Index width_;
  Index above_;
  Index height_;
  Buffer<double> data_;
};

}  // namespace isodiag::detail
