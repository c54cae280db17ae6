// The orthonormal bases of cauchy_matrix.hpp, applied by one DFT a vector.
#pragma once

#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/algorithms/cauchy/cauchy_matrix.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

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
  waves.reserve(n);
  for (Index a = 0; a < (is_folded ? n / 2 + 1 : n); ++a) {
    const double weight = is_folded && (a == 0 || 2 * a == n) ? std::numbers::sqrt2 / 2 : 1;
    if (!is_folded || (basis != FourierBasis::sines && 2 * a < n))
      waves.push_back({a, false, weight});
    if (is_folded && basis != FourierBasis::cosines && a > 0) waves.push_back({a, true, weight});
  }
  return waves;
}

inline std::vector<Wave> cosines_then_sines(Index n) {
  std::vector<Wave> waves = waves_of(FourierBasis::cosines, n);
  const std::vector<Wave> sines = waves_of(FourierBasis::sines, n);
  waves.insert(waves.end(), sines.begin(), sines.end());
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
  const Vector<Complex> sums = real_dft(x);
  const RootsOfUnity roots(2 * x.size());
  const double factor = std::numbers::sqrt2 / root(x.size());
  Vector<double> y(waves.size());
  for (Index j = 0; const Wave& wave : waves) {
    const Complex sum = times(sums[wave.frequency], roots[wave.frequency]);
    y[j++] = factor * wave.weight * (wave.is_sine ? -sum.imag() : sum.real());
  }
  return y;
}

inline Vector<double> sum_of_waves(const std::vector<Wave>& waves,
                                   const ConstVectorRef<double>& y) {
  const Index n = y.size();
  const RootsOfUnity roots(2 * n);
  const double factor = std::numbers::sqrt2 / root(n);
  Vector<Complex> terms = Vector<Complex>::Zero(n / 2 + 1);
  for (Index j = 0; const Wave& wave : waves) {
    // The inverse transform takes each term twice, but for those whose weight is less.
    const double share = factor * y[j++] / (2 * wave.weight);
    terms[wave.frequency] += share * conj(times(wave.unit(), roots[wave.frequency]));
  }
  return inverse_real_dft(terms, n);
}

}  // namespace isodiag::detail
