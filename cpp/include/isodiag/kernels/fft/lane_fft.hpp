// lane_count DFTs at once, in place, for lengths 2^a 3^b 5^c with a >= 2.
//
// A convolution does not care in which order the frequencies come. So `forward` (decimation in
// frequency) leaves them in digit-reversed order, and `transposed`, the same steps backwards, takes
// them so. That saves the second array, its allocation and the copies of a sorted transform such as
// pocketfft's; the microbenchmarks compare the two.
#pragma once

#include <array>
#include <cstddef>
#include <numbers>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

namespace isodiag::detail {

// lane_count complex numbers.
struct LanePoint {
  Lanes real;
  Lanes imag;

  static LanePoint all(Complex z) { return {Lanes(z.real()), Lanes(z.imag())}; }
};

XSIMD_INLINE LanePoint operator+(LanePoint a, LanePoint b) {
  return {a.real + b.real, a.imag + b.imag};
}
XSIMD_INLINE LanePoint operator-(LanePoint a, LanePoint b) {
  return {a.real - b.real, a.imag - b.imag};
}
XSIMD_INLINE LanePoint operator*(LanePoint a, LanePoint b) {
  return {a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real};
}
XSIMD_INLINE LanePoint operator*(double a, LanePoint b) { return {a * b.real, a * b.imag}; }

// minus = a - i b and plus = a + i b.
XSIMD_INLINE void cross(LanePoint a, LanePoint b, LanePoint& minus, LanePoint& plus) {
  minus = {a.real + b.imag, a.imag - b.real};
  plus = {a.real - b.imag, a.imag + b.real};
}

XSIMD_INLINE void butterfly(std::array<LanePoint, 3>& x) {
  const LanePoint sum = x[1] + x[2];
  cross(x[0] - 0.5 * sum, std::numbers::sqrt3 / 2 * (x[1] - x[2]), x[1], x[2]);
  x[0] = x[0] + sum;
}

XSIMD_INLINE void butterfly(std::array<LanePoint, 4>& x) {
  const LanePoint even = x[0] + x[2];
  const LanePoint odd = x[1] + x[3];
  cross(x[0] - x[2], x[1] - x[3], x[1], x[3]);
  x[0] = even + odd;
  x[2] = even - odd;
}

XSIMD_INLINE void butterfly(std::array<LanePoint, 5>& x) {
  constexpr double cos1 = 0.30901699437494742410;  // Of 2 pi / 5 and of 4 pi / 5.
  constexpr double sin1 = 0.95105651629515357212;
  constexpr double cos2 = -0.80901699437494742410;
  constexpr double sin2 = 0.58778525229247312917;
  const LanePoint sum1 = x[1] + x[4];
  const LanePoint sum2 = x[2] + x[3];
  const LanePoint difference1 = x[1] - x[4];
  const LanePoint difference2 = x[2] - x[3];
  cross(x[0] + cos1 * sum1 + cos2 * sum2, sin1 * difference1 + sin2 * difference2, x[1], x[4]);
  cross(x[0] + cos2 * sum1 + cos1 * sum2, sin2 * difference1 - sin1 * difference2, x[2], x[3]);
  x[0] = x[0] + sum1 + sum2;
}

XSIMD_INLINE void butterfly(std::array<LanePoint, 8>& x) {
  constexpr double half_root = std::numbers::sqrt2 / 2;
  std::array<LanePoint, 4> even{x[0], x[2], x[4], x[6]};
  std::array<LanePoint, 4> odd{x[1], x[3], x[5], x[7]};
  butterfly(even);
  butterfly(odd);
  const LanePoint first =
      half_root * LanePoint{odd[1].real + odd[1].imag, odd[1].imag - odd[1].real};
  const LanePoint third =
      half_root * LanePoint{odd[3].real + odd[3].imag, odd[3].imag - odd[3].real};
  x[0] = even[0] + odd[0];
  x[4] = even[0] - odd[0];
  x[1] = even[1] + first;
  x[5] = even[1] - first;
  cross(even[2], odd[2], x[2], x[6]);
  cross(even[3], third, x[3], x[7]);
}

// The radices of a transform, outermost first. Only the last, which has no twiddle factors, can
// afford the registers of radix 8.
inline std::vector<int> fft_radices(Index length) {
  std::vector<int> radices;
  for (const int radix : {5, 3}) {
    for (; length % radix == 0; length /= radix) radices.push_back(radix);
  }
  for (; length > 8; length /= 4) radices.push_back(4);
  radices.push_back(static_cast<int>(length));
  return radices;
}

class LaneFft {
 public:
  explicit LaneFft(Index length) : length_(length) {
    const RootsOfUnity roots(length);
    Index span = length;
    for (const int radix : fft_radices(length)) {
      Stage& stage = stages_.emplace_back(Stage{.radix = radix, .span = span, .twiddles = {}});
      stage.twiddles.reserve(span);
      for (Index j = 0; j < span / radix; ++j) {
        for (Index r = 1; r < radix; ++r) stage.twiddles.push_back(roots[length / span * j * r]);
      }
      span /= radix;
    }
  }

  // x[p] <- sum_j x[j] exp(-2 pi i j frequency(p) / length)
  void forward(LanePoint* x) const { run<false>(x, 0, length_); }
  // x[j] <- sum_p x[p] exp(-2 pi i j frequency(p) / length)
  void transposed(LanePoint* x) const { run<true>(x, 0, length_); }

  [[nodiscard]] Index frequency(Index position) const {
    Index result = 0;
    for (const Stage& stage : stages_) {
      result += position % stage.span / (stage.span / stage.radix) * (length_ / stage.span);
    }
    return result;
  }

 private:
  struct Stage {
    int radix;
    Index span;  // The length of the transforms that this stage splits.
    std::vector<Complex> twiddles;
  };

  // Depth first until a block fits in the first-level cache, then stage by stage.
  template <bool Transposed>
  void run(LanePoint* x, std::size_t index, Index size) const {
    constexpr Index cached_points = 20480 / sizeof(LanePoint);
    const Stage& stage = stages_[index];
    if (!Transposed) pass<false>(x, size, stage);
    if (index + 1 < stages_.size()) {
      const Index block = size > cached_points ? size / stage.radix : size;
      for (Index at = 0; at < size; at += block) run<Transposed>(x + at, index + 1, block);
    }
    if (Transposed) pass<true>(x, size, stage);
  }

  template <bool Transposed>
  static void pass(LanePoint* x, Index size, const Stage& stage) {
    switch (stage.radix) {
      case 3:
        return pass_of<3, Transposed>(x, size, stage);
      case 4:
        return pass_of<4, Transposed>(x, size, stage);
      case 5:
        return pass_of<5, Transposed>(x, size, stage);
      default:
        for (Index at = 0; at < size; at += 8) combine<8, false>(x + at, 1, nullptr);
    }
  }

  template <int Radix, bool Transposed>
  static void pass_of(LanePoint* x, Index size, const Stage& stage) {
    const Index span = stage.span;
    const Index step = span / Radix;
    const Complex* twiddles = stage.twiddles.data();
    for (LanePoint* block = x; block < x + size; block += span) {
      combine<Radix, Transposed>(block, step, nullptr);
      for (Index j = 1; j < step; ++j) {
        combine<Radix, Transposed>(block + j, step, twiddles + j * (Radix - 1));
      }
    }
  }

  template <int Radix, bool Transposed, class Twiddles>
  XSIMD_INLINE static void combine(LanePoint* x, Index step, Twiddles twiddles) {
    std::array<LanePoint, Radix> points;
    for (int r = 0; r < Radix; ++r) points[r] = {x[r * step].real, x[r * step].imag};
    if constexpr (!Transposed) butterfly(points);
    if constexpr (!std::same_as<Twiddles, std::nullptr_t>) {
      for (int r = 1; r < Radix; ++r) points[r] = points[r] * LanePoint::all(twiddles[r - 1]);
    }
    if constexpr (Transposed) butterfly(points);
    for (int r = 0; r < Radix; ++r) x[r * step] = {points[r].real, points[r].imag};
  }

  Index length_;
  std::vector<Stage> stages_;
};

}  // namespace isodiag::detail
