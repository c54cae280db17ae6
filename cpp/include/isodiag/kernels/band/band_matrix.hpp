// The lower half of a real or complex band matrix, symmetric or lower triangular, with room for the
// bulges of a chase. Zero columns follow the last, so that no step needs a shorter version.
#pragma once

#include <algorithm>
#include <cstdint>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/widths.hpp"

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
        shape_(shape),
        above_(is_packed()
                   ? 0
                   : (shape == BandShape::triangular ? width_ : width_unit) + width_unit - 1),
        // An odd number of SIMD vectors spreads the columns over all the sets of the cache.
        height_((above_ + 2 * width_ + 1) | (is_packed() ? 0 : width_unit)),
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
  [[nodiscard]] BandShape shape() const { return shape_; }

  // Indexed as the full matrix, from the diagonal to twice the bandwidth below it.
  Planes<Scalar> view() { return {data_.data() + above_, stride(), height_}; }

 private:
  // The kernels of fixed width know this layout. Any other has room above the diagonal, for bulges
  // or mirrored entries, and row 1 starts a SIMD vector in every column.
  [[nodiscard]] bool is_packed() const {
    return shape_ == BandShape::symmetric && width_ <= std::max(widest_fixed<double>, width_unit) &&
           !is_complex<Scalar>;
  }
  [[nodiscard]] Index stride() const { return parts<Scalar> * height_ - (is_packed() ? 1 : 0); }

  [[nodiscard]] Index size() const { return (stride() + 1) * (order_ + width_ + width_unit); }

  Index order_;
  Index width_;
  BandShape shape_;
  Index above_;
  Index height_;
  Buffer<double> data_;
};

}  // namespace isodiag::detail
