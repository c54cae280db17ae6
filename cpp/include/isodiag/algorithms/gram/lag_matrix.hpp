// G = A A^H for the L x K Hankel matrix A of a series, at 106 bits, in O(L K) operations: the first
// column by sums over the series, and the rest along the diagonals by
//
//   G(i + 1, j + 1) = G(i, j) - x_i conj(x_j) + x_{i+K} conj(x_{j+K}).
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/double_double.hpp"
#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// A real or complex number at 106 bits.
template <class Scalar>
struct WideScalar {
  std::array<Wide, parts<Scalar>> part{};

  static WideScalar of(Scalar x) {
    WideScalar wide;
    wide.part.back() = Wide(std::imag(x));
    wide.part[0] = Wide(std::real(x));
    return wide;
  }

  // this -= a conj(b)
  XSIMD_INLINE void subtract(const WideScalar& a, const WideScalar& b) {
    part[0] = part[0] - a.part[0] * b.part[0];
    if constexpr (is_complex<Scalar>) {
      part[0] = part[0] - a.part[1] * b.part[1];
      part[1] = part[1] - a.part[1] * b.part[0] + a.part[0] * b.part[1];
    }
  }

  [[nodiscard]] WideScalar conjugate() const {
    WideScalar result = *this;
    if constexpr (is_complex<Scalar>) result.part[1] = -part[1];
    return result;
  }

  [[nodiscard]] Scalar rounded() const {
    if constexpr (is_complex<Scalar>) {
      return {part[0].rounded(), part[1].rounded()};
    } else {
      return part[0].rounded();
    }
  }
};

// The lower triangle of a Hermitian matrix, by columns.
template <class Scalar>
class WideTriangle {
 public:
  explicit WideTriangle(Index order) : order_(order), entries_(order * (order + 1) / 2) {}

  [[nodiscard]] Index order() const { return order_; }
  WideScalar<Scalar>& operator()(Index i, Index j) {
    return entries_[j * (2 * order_ - j - 1) / 2 + i];
  }

 private:
  Index order_;
  std::vector<WideScalar<Scalar>> entries_;
};

// The sums over t < size of a[t + lag] b[t], for `Width` lags from zero.
template <int Width>
std::array<Wide, Width> lagged_products(const double* a, const double* b, Index size) {
  using Number = DoubleDouble<Lanes>;
  std::array<Number, Width> lanes;
  Index t = 0;
  for (; t + lane_count <= size; t += lane_count) {
    const Lanes factor = Lanes::load_unaligned(b + t);
    for (int lag = 0; lag < Width; ++lag) {
      lanes[lag] = lanes[lag] + Number::exact_product(Lanes::load_unaligned(a + t + lag), factor);
    }
  }
  std::array<Wide, Width> sums;
  for (int lag = 0; lag < Width; ++lag) {
    for (Index i = 0; i < lane_count; ++i) {
      sums[lag] = sums[lag] + Wide(lanes[lag].high.get(i), lanes[lag].low.get(i));
    }
    for (Index i = t; i < size; ++i) sums[lag] = sums[lag] + Wide::exact_product(a[i + lag], b[i]);
  }
  return sums;
}

// The series must be of order one.
template <class Scalar>
WideTriangle<Scalar> lag_matrix(const Vector<Scalar>& x, Index rows, Context& context) {
  constexpr int width = 4;
  constexpr Index stretch = 2048;
  const Index cols = x.size() + 1 - rows;
  const Index padded = round_up(rows, width);
  const Index grain = round_up(ceil_div(cols, 64), stretch);
  std::vector<std::vector<WideScalar<Scalar>>> pieces(ceil_div(cols, grain));
  context.for_long_pieces(cols, grain, [&](Index begin, Index count, const auto& checkpoint) {
    std::vector<WideScalar<Scalar>>& sums = pieces[begin / grain];
    sums.resize(padded);
    Matrix<double> planes = Matrix<double>::Zero(stretch + padded, parts<Scalar>);
    for (Index first = begin; first < begin + count; first += stretch) {
      const Index size = std::min(stretch, begin + count - first);
      const auto piece = x.segment(first, size + rows - 1);
      planes.col(0).head(piece.size()) = piece.real();
      if constexpr (is_complex<Scalar>) planes.col(1).head(piece.size()) = piece.imag();
      for (Index lag = 0; lag < rows; lag += width) {
        [[maybe_unused]] const FlushSubnormals flush;
        for (Index pair = 0; pair < parts<Scalar> * parts<Scalar>; ++pair) {
          const Index a = pair % 2;
          const Index b = pair / 2;
          const auto terms = lagged_products<width>(&planes(lag, a), &planes(0, b), size);
          for (int i = 0; i < width; ++i) {
            Wide& sum = sums[lag + i].part[a ^ b];
            sum = a < b ? sum - terms[i] : sum + terms[i];
          }
        }
      }
      checkpoint();
      context.advance_shared(size, cols);
    }
  });

  using Entry = WideScalar<Scalar>;
  WideTriangle<Scalar> g(rows);
  for (const std::vector<Entry>& sums : pieces) {
    for (Index i = 0; i < rows; ++i) {
      for (Index p = 0; p < parts<Scalar>; ++p) g(i, 0).part[p] = g(i, 0).part[p] + sums[i].part[p];
    }
  }
  for (Index j = 0; j + 1 < rows; ++j) {
    for (Index i = j; i + 1 < rows; ++i) {
      Entry& entry = g(i + 1, j + 1) = g(i, j);
      entry.subtract(Entry::of(x[i]), Entry::of(x[j]));
      entry.subtract(Entry::of(-x[i + cols]), Entry::of(x[j + cols]));
    }
    context.poll();
  }
  return g;
}

}  // namespace isodiag::detail
