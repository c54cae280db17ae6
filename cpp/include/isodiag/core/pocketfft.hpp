// Finds pocketfft: the upstream header if there is one, otherwise the copy that pythran ships.
#pragma once

#if __has_include(<pocketfft_hdronly.h>)
#include <pocketfft_hdronly.h>
#else
#include <pocketfft.hpp>
#endif

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// exp(-2 pi i k / n) for 0 <= k < n, to the last bit or so, from tables of O(sqrt(n)) entries.
class RootsOfUnity {
 public:
  explicit RootsOfUnity(Index n) : table_(n) {}

  Complex operator[](Index k) const {
    const auto root = table_[k];
    return {root.r, -root.i};
  }

 private:
  pocketfft::detail::sincos_2pibyn<double> table_;
};

}  // namespace isodiag::detail
