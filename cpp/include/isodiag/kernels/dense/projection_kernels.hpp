// The inner loops of Gram-Schmidt: a few columns of Q against `Count` vectors W, so that each entry
// of Q is loaded once. Eigen's matrix-vector products take over twice as long on complex data.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// Columns of equal length in memory.
template <class Scalar>
struct Columns {
  Scalar* data;
  Index stride;

  Scalar& operator()(Index row, Index col) const { return data[row + col * stride]; }
  [[nodiscard]] Columns from(Index row, Index col) const { return {&(*this)(row, col), stride}; }
  [[nodiscard]] const double* parts_at(Index row, Index col) const {
    return reinterpret_cast<const double*>(&(*this)(row, col));
  }
  [[nodiscard]] Lanes load(Index row, Index col) const { return load_once(parts_at(row, col)); }
};

// Columns of Q whose sums fit in the registers.
template <class Scalar, int Count>
inline constexpr int kernel_width = parts<Scalar> * Count > 2 ? 2 : 4;

// The inner product: q^H w, or q^T w.
enum class Pairing : bool { hermitian, bilinear };

// H = Q^H W, or Q^T W
template <class Scalar, int Width, int Count>
void inner_product_kernel(Index rows, Columns<const Scalar> q, Columns<const Scalar> w,
                          Columns<Scalar> h, Pairing pairing) {
  constexpr Index step = lane_count / parts<Scalar>;
  std::array<Lanes, Width * Count> straight;
  std::array<Lanes, Width * Count> crossed;
  straight.fill(Lanes(0));
  crossed.fill(Lanes(0));
  Index row = 0;
  for (; row + step <= rows; row += step) {
    for (int v = 0; v < Count; ++v) {
      const Lanes x = w.load(row, v);
      for (int c = 0; c < Width; ++c) {
        const Lanes entry = q.load(row, c);
        straight[v * Width + c] += entry * x;
        if constexpr (is_complex<Scalar>) crossed[v * Width + c] += entry * swap_parts(x);
      }
    }
  }
  for (int v = 0; v < Count; ++v) {
    for (int c = 0; c < Width; ++c) {
      const bool is_bilinear = is_complex<Scalar> && pairing == Pairing::bilinear;
      const Lanes signs = is_bilinear ? alternating_signs() : Lanes(1);
      Scalar sum = xsimd::reduce_add(straight[v * Width + c] * signs);
      if constexpr (is_complex<Scalar>) {
        sum.imag(xsimd::reduce_add(crossed[v * Width + c] * signs * alternating_signs()));
      }
      for (Index i = row; i < rows; ++i) sum += (is_bilinear ? q(i, c) : conj(q(i, c))) * w(i, v);
      h(c, v) = sum;
    }
  }
}

// W -= Q H. Meanwhile it fetches the columns `ahead` of Q's into the cache.
template <class Scalar, int Width, int Count>
void combination_kernel(Index rows, Columns<const Scalar> q, Columns<const Scalar> h,
                        Columns<Scalar> w, Index ahead) {
  constexpr Index step = lane_count / parts<Scalar>;
  constexpr Index line = std::max<Index>(step, 64 / sizeof(Scalar));
  std::array<Lanes, Width * Count> real;
  std::array<Lanes, Width * Count> imag;
  for (int i = 0; i < Width * Count; ++i) {
    real[i] = std::real(h(i % Width, i / Width));
    imag[i] = std::imag(h(i % Width, i / Width)) * alternating_signs();
  }
  const auto update = [&](Index row) {
    std::array<Lanes, Width> entries;
    for (int c = 0; c < Width; ++c) entries[c] = q.load(row, c);
    for (int v = 0; v < Count; ++v) {
      Lanes x = w.load(row, v);
      for (int c = 0; c < Width; ++c) x -= entries[c] * real[v * Width + c];
      if constexpr (is_complex<Scalar>) {
        Lanes crossed = entries[0] * imag[v * Width];
        for (int c = 1; c < Width; ++c) crossed += entries[c] * imag[v * Width + c];
        x -= swap_parts(crossed);
      }
      x.store_unaligned(reinterpret_cast<double*>(&w(row, v)));
    }
  };
  Index row = 0;
  for (; row + line <= rows; row += line) {
    for (int c = 0; c < Width; ++c) prefetch(q.parts_at(row, c + ahead));
    for (Index i = 0; i < line; i += step) update(row + i);
  }
  for (; row < rows; ++row) {
    for (int i = 0; i < Width * Count; ++i) {
      w(row, i / Width) -= q(row, i % Width) * h(i % Width, i / Width);
    }
  }
}

}  // namespace isodiag::detail
