// The library's uses of pocketfft: from the upstream header if there is one, otherwise from the
// copy that pythran ships.
#pragma once

#if __has_include(<pocketfft_hdronly.h>)
#include <pocketfft_hdronly.h>
#else
#include <pocketfft.hpp>
#endif

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"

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

// The unnormalised DFT, of any length.
template <class Real = double>
Vector<Complex> dft(Vector<Complex> x) {
  const pocketfft::detail::pocketfft_c<Real> plan(x.size());
  plan.exec(reinterpret_cast<pocketfft::detail::cmplx<double>*>(x.data()), 1.0, true);
  return x;
}

inline Index fast_dft_length(Index least) {
  return static_cast<Index>(pocketfft::detail::util::good_size_cmplx(least));
}

ISODIAG_SHARED(core, dft<>);

}  // namespace isodiag::detail
