// Finds pocketfft: the upstream header if there is one, otherwise the copy that pythran ships.
#pragma once

#include "isodiag/core/simd.hpp"

#if __has_include(<pocketfft_hdronly.h>)
#include <pocketfft_hdronly.h>
#else
#include <pocketfft.hpp>
#endif

namespace isodiag::detail {

// lane_count complex numbers, which pocketfft transforms as one.
using LanePoint = pocketfft::detail::cmplx<Lanes>;

}  // namespace isodiag::detail

// GCC does not inline pocketfft's twiddle multiplication for xsimd operands, and the calls spill
// every register of the butterfly around them.
template <>
XSIMD_INLINE void pocketfft::detail::special_mul<true>(const isodiag::detail::LanePoint& v1,
                                                       const cmplx<double>& v2,
                                                       isodiag::detail::LanePoint& res) {
  res = {v1.r * v2.r + v1.i * v2.i, v1.i * v2.r - v1.r * v2.i};
}
