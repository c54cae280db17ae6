// The orthonormal bases of cauchy_matrix.hpp, applied by one DFT a vector.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/cauchy/cauchy_matrix.hpp"
#include "isodiag/core/pocketfft.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// With x_a(i) = exp(-2 pi i a (i + 1/2) / n) / sqrt(n), the exponentials are the conjugates of
// those. A cosine is sqrt(2) weight Re(x_a), and a sine is sqrt(2) weight Re(i x_a).
struct Wave {
  Index frequency;
  bool is_sine;
  double weight;

  [[nodiscard]] Complex unit() const { return is_sine ? Complex(0, 1) : Complex(1); }
};

// In the order of CauchyMatrix.
inline std::vector<Wave> waves_of(FourierBasis basis, Index n) {
  const bool is_folded = basis != FourierBasis::exponentials;
  std::vector<Wave> waves;
  for (Index a = 0; a < (is_folded ? n / 2 + 1 : n); ++a) {
    const double weight = is_folded && 2 * a % n == 0 ? std::numbers::sqrt2 / 2 : 1;
    if (!is_folded || (basis != FourierBasis::sines && 2 * a < n))
      waves.push_back({a, false, weight});
    if (is_folded && basis != FourierBasis::cosines && a > 0) waves.push_back({a, true, weight});
  }
  return waves;
}

// sum_i x_a(i) v_i for every a; or with `synthesis`, sum_a x_a(i) v_a for every i.
inline Vector<Complex> shifted_dft(Vector<Complex> v, bool synthesis) {
  const Index n = v.size();
  const RootsOfUnity roots(2 * n);
  if (!synthesis) v = dft(std::move(v));
  for (Index a = 0; a < n; ++a) v[a] = times(v[a], roots[a]) / root(n);
  return synthesis ? dft(std::move(v)) : v;
}

// The coordinates of a real vector along cosines and sines, and the vector with such coordinates.
inline Vector<double> along_waves(const std::vector<Wave>& waves, const ConstVectorRef<double>& x) {
  const Vector<Complex> sums = shifted_dft(x.cast<Complex>(), false);
  Vector<double> y(waves.size());
  for (Index j = 0; const Wave& wave : waves) {
    y[j++] = std::numbers::sqrt2 * wave.weight * times(wave.unit(), sums[wave.frequency]).real();
  }
  return y;
}

inline Vector<double> sum_of_waves(const std::vector<Wave>& waves,
                                   const ConstVectorRef<double>& y) {
  Vector<Complex> terms = Vector<Complex>::Zero(y.size());
  for (Index j = 0; const Wave& wave : waves) {
    terms[wave.frequency] += std::numbers::sqrt2 * wave.weight * y[j++] * wave.unit();
  }
  return shifted_dft(std::move(terms), true).real();
}

}  // namespace isodiag::detail
