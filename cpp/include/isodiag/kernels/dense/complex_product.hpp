// C -= A B for complex matrices of a few hundred rows, on one thread. Eigen's kernel takes about
// twice as long. A strip of rows of A, with interleaved parts, meets the real and the imaginary
// part of each entry of B in separate sums, which are joined at the end.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// A matrix with any strides.
using StridedView =
    Eigen::Ref<const Matrix<Complex>, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

inline auto transposed_strides(const Matrix<Complex>& b) {
  using Strides = Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>;
  return Eigen::Map<const Matrix<Complex>, 0, Strides>(b.data(), b.cols(), b.rows(),
                                                       Strides(1, b.rows()));
}

// The strip has two SIMD vectors for each step of the depth, and `height` of their rows count.
template <int Width>
void subtract_strip(Complex* c, Index stride, Index height, const Lanes* strip, Index depth,
                    const Complex* b, Index down, Index across) {
  std::array<Lanes, 2 * Width> by_real;
  std::array<Lanes, 2 * Width> by_imag;
  by_real.fill(Lanes(0));
  by_imag.fill(Lanes(0));
#pragma GCC unroll 1
  for (Index l = 0; l < depth; ++l, b += down) {
    const std::array column{load_once(reinterpret_cast<const double*>(strip + 2 * l)),
                            load_once(reinterpret_cast<const double*>(strip + 2 * l + 1))};
    for (int j = 0; j < Width; ++j) {
      const Lanes real(b[j * across].real());
      for (int i = 0; i < 2; ++i) by_real[2 * j + i] += column[i] * real;
      const Lanes imag(b[j * across].imag());
      for (int i = 0; i < 2; ++i) by_imag[2 * j + i] += column[i] * imag;
    }
  }
  for (int j = 0; j < Width; ++j) {
    auto* target = reinterpret_cast<double*>(c + j * stride);
    std::array<double, 2 * lane_count> sums;
    for (int i = 0; i < 2; ++i) {
      const Lanes sum = by_real[2 * j + i] - alternating_signs() * swap_parts(by_imag[2 * j + i]);
      if (height == lane_count) {
        (Lanes::load_unaligned(target + i * lane_count) - sum)
            .store_unaligned(target + i * lane_count);
      } else {
        sum.store_unaligned(&sums[i * lane_count]);
      }
    }
    for (Index i = 0; height < lane_count && i < 2 * height; ++i) target[i] -= sums[i];
  }
}

inline void subtract_complex_product(MatrixRef<Complex> c, const ConstMatrixRef<Complex>& a,
                                     const StridedView& b) {
  constexpr Index slice = 512 / lane_count;
  std::array<Lanes, 2 * slice> strip;
  for (Index first = 0; first < a.cols(); first += slice) {
    const Index depth = std::min(slice, a.cols() - first);
    for (Index row = 0; row < c.rows(); row += lane_count) {
      const Index height = std::min(lane_count, c.rows() - row);
      for (Index l = 0; l < depth; ++l) {
        const auto* from = reinterpret_cast<const double*>(a.col(first + l).data() + row);
        std::array<double, 2 * lane_count> padded;
        if (height < lane_count) {
          std::fill(std::copy_n(from, 2 * height, padded.begin()), padded.end(), 0);
          from = padded.data();
        }
        for (Index i = 0; i < 2; ++i)
          strip[2 * l + i] = Lanes::load_unaligned(from + i * lane_count);
      }
      for (Index j = 0; j < c.cols(); j += 3) {
        const Index width = c.cols() - j;
        const auto subtract = width >= 3   ? subtract_strip<3>
                              : width == 2 ? subtract_strip<2>
                                           : subtract_strip<1>;
        subtract(&c(row, j), c.outerStride(), height, strip.data(), depth,
                 b.data() + first * b.innerStride() + j * b.outerStride(), b.innerStride(),
                 b.outerStride());
      }
    }
  }
}

}  // namespace isodiag::detail
