// The library's uses of pocketfft: from the upstream header if there is one, otherwise from the
// copy that pythran ships.
#pragma once

#if __has_include(<pocketfft_hdronly.h>)
#include <pocketfft_hdronly.h>
#else
#include <pocketfft.hpp>
#endif

#include <utility>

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

// Replaces an array of outer x length x inner entries by its unnormalised DFT along the middle
// axis.
template <class Real = double>
void dft_along(Complex* x, Index outer, Index length, Index inner) {
  const pocketfft::detail::pocketfft_c<Real> plan(length);
  Vector<Complex> copy(inner > 1 ? length : 0);
  for (Index line = 0; line < outer * inner; ++line) {
    Complex* start = x + line / inner * length * inner + line % inner;
    for (Index t = 0; t < copy.size(); ++t) copy[t] = start[t * inner];
    plan.exec(reinterpret_cast<pocketfft::detail::cmplx<double>*>(inner > 1 ? copy.data() : start),
              1.0, true);
    for (Index t = 0; t < copy.size(); ++t) start[t * inner] = copy[t];
  }
}

ISODIAG_SHARED(common, dft_along<>);

// That of a vector, of any length.
inline Vector<Complex> dft(Vector<Complex> x) {
  dft_along(x.data(), 1, x.size(), 1);
  return x;
}

// Its entries 0 to n / 2, of a real vector. Where n is even, its pairs go as complex numbers. At
// twice a prime, that takes a third of the time of pocketfft's real transform.
inline Vector<Complex> real_dft(const ConstVectorRef<double>& x) {
  const Index half = x.size() / 2;
  if (x.size() % 2 != 0) return dft(x.cast<Complex>()).head(half + 1);
  Vector<Complex> pairs(half);
  for (Index i = 0; i < half; ++i) pairs[i] = {x[2 * i], x[2 * i + 1]};
  pairs = dft(std::move(pairs));
  const RootsOfUnity roots(x.size());
  Vector<Complex> sums(half + 1);
  for (Index k = 0; k <= half; ++k) {
    const Complex here = pairs[k == half ? 0 : k];
    const Complex mirrored = conj(pairs[k == 0 ? 0 : half - k]);
    sums[k] = (here + mirrored + times(times(Complex(0, -1), roots[k]), here - mirrored)) / 2.0;
  }
  return sums;
}

// The vector of length n whose real_dft is n times `sums`.
inline Vector<double> inverse_real_dft(const Vector<Complex>& sums, Index n) {
  const Index half = n / 2;
  if (n % 2 != 0) {
    Vector<Complex> all(n);
    all.head(half + 1) = sums.conjugate();
    all.tail(half) = sums.tail(half).reverse();
    return dft(std::move(all)).real();
  }
  const RootsOfUnity roots(n);
  Vector<Complex> pairs(half);
  for (Index k = 0; k < half; ++k) {
    const Complex here = conj(sums[k]);
    const Complex mirrored = sums[half - k];
    pairs[k] = here + mirrored + times(times(Complex(0, -1), roots[k]), here - mirrored);
  }
  pairs = dft(std::move(pairs));
  Vector<double> x(n);
  for (Index i = 0; i < half; ++i) {
    x[2 * i] = pairs[i].real();
    x[2 * i + 1] = -pairs[i].imag();
  }
  return x;
}

inline Index fast_dft_length(Index least) {
  return static_cast<Index>(pocketfft::detail::util::good_size_cmplx(least));
}

}  // namespace isodiag::detail
