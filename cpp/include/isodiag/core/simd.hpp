// The widest vector of doubles that the compiler's target has.
#pragma once

#include <cstddef>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

using Lanes = xsimd::batch<double>;
inline constexpr Index lane_count = Lanes::size;

// A load whose value stays in a register. GCC would repeat it for every instruction that uses it.
XSIMD_INLINE Lanes load_once(const double* from) {
  Lanes x = Lanes::load_unaligned(from);
#if defined(__GNUC__) && !defined(__clang__) && defined(__AVX__)
  asm("" : "+v"(x.data));
#endif
  return x;
}

struct NeighbourLane {
  static constexpr std::uint64_t get(std::size_t lane, std::size_t /*size*/) { return lane ^ 1U; }
};

// Exchanges the real and imaginary parts of interleaved complex numbers.
inline Lanes swap_parts(Lanes x) {
  return xsimd::swizzle(x, xsimd::make_batch_constant<std::uint64_t, NeighbourLane>());
}

// (1, -1, 1, -1, ...)
inline Lanes alternating_signs() { return xsimd::zip_lo(Lanes(1.0), Lanes(-1.0)); }

inline void prefetch([[maybe_unused]] const double* address) {
#ifdef __GNUC__
  __builtin_prefetch(address, 0, 2);
#endif
}

}  // namespace isodiag::detail
