// The block sizes and bandwidths that the chases run at. Small real ones have kernels of fixed
// size; all others are padded with zeros to whole SIMD vectors.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

inline constexpr Index width_unit = std::max<Index>(lane_count, 4);

template <class Scalar>
inline constexpr Index widest_fixed = is_complex<Scalar> ? 0 : 6;

template <class Scalar>
Index supported_width(Index width) {
  width = std::max<Index>(width, 1);
  return width <= widest_fixed<Scalar> ? width : round_up(width, width_unit);
}

// Calls body.operator()<Width>() if the width has a kernel of fixed size, and tells whether it has.
template <class Scalar, class Body>
bool with_fixed_width(Index width, const Body& body) {
  return [&]<int... Less>(std::integer_sequence<int, Less...> /*widths*/) {
    return ((width == Less + 1 && (body.template operator()<Less + 1>(), true)) || ...);
  }(std::make_integer_sequence<int, widest_fixed<Scalar>>());
}

}  // namespace isodiag::detail
