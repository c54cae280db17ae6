// One step of the reduction of a narrow real band of width b, on b columns: the diagonal block S
// and the block B below it. With the reflector P that the last step left,
//
//   S <- P S P^T,   B <- P' B P^T,
//
// where the next reflector P' clears the first column of B P^T below its top. About 12 b^2
// operations.
#pragma once

#include <array>
#include <numeric>
#include <type_traits>
#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/planes.hpp"

namespace isodiag::detail {

// The stride of the band's view is 2 * Width.
template <int Width>
class FixedBandStep {
 public:
  // Takes its first reflector from a column, which it clears below the top.
  void start(Planes<double> column) { p_ = clear(column.data); }

  void operator()(Planes<double> band) {
    const auto at = [data = band.data](int i, int j) -> double& { return data[i + j * 2 * Width]; };
    const FixedReflector<Width> p = p_;
    p.apply_both_sides(at);
    for (int i = Width; i < 2 * Width; ++i) p.apply([&](int j) -> double& { return at(i, j); });
    const FixedReflector<Width> next = clear(&at(Width, 0));
    for (int j = 1; j < Width; ++j) next.apply([&](int i) -> double& { return at(Width + i, j); });
    p_ = next;
  }

 private:
  XSIMD_INLINE static FixedReflector<Width> clear(double* column) {
    std::array<double, Width> x;
    for (int i = 0; i < Width; ++i) x[i] = std::exchange(column[i], 0.0);
    FixedReflector<Width> p;
    column[0] = p.aim_at(x);
    return p;
  }

  FixedReflector<Width> p_{};
};

// The same where the width is lane_count, so that a column of either block is one SIMD vector. In
// S its lanes above the diagonal hold the end of the column before, and are left as they are.
class LaneBandStep {
  using Entries = std::array<double, lane_count>;
  static constexpr Entries rows = [] {
    Entries numbers{};
    std::iota(numbers.begin(), numbers.end(), 0.0);
    return numbers;
  }();

 public:
  void start(Planes<double> column) { clear(load_once(column.data), column.data); }

  XSIMD_INLINE void operator()(Planes<double> band) {
    const auto at = [data = band.data](Index block, Index j) {
      return data + (block + 2 * j) * lane_count;
    };
    const Lanes row = Lanes::load_unaligned(rows.data());
    const Lanes zero(0);
    const Entries along = v_;
    const Lanes v = Lanes::load_unaligned(along.data());

    LaneSquare products;
    Lanes w = zero;
    Lanes y = zero;
#pragma GCC unroll 8
    for (Index j = 0; j < lane_count; ++j) {
      const Lanes column = load_once(at(0, j));
      const Lanes diagonal(static_cast<double>(j));
      w += xsimd::select(row >= diagonal, column, zero) * along[j];
      products[j] = xsimd::select(row > diagonal, column * v, zero);
      y += load_once(at(1, j)) * along[j];
    }
    w = (w + xsimd::haddp(products.data())) * weight_;
    w -= (xsimd::reduce_add(w * v) * weight_ / 2) * v;
    y *= weight_;
    Entries factors;
    w.store_unaligned(factors.data());
#pragma GCC unroll 8
    for (Index j = 0; j < lane_count; ++j) {
      const Lanes column = load_once(at(0, j));
      xsimd::select(row >= static_cast<double>(j), column - v * factors[j] - w * along[j], column)
          .store_unaligned(at(0, j));
    }

    const Lanes u = clear(load_once(at(1, 0)) - y, at(1, 0));
    LaneSquare below;
    products[0] = zero;
#pragma GCC unroll 8
    for (Index j = 1; j < lane_count; ++j) {
      below[j] = load_once(at(1, j)) - y * along[j];
      products[j] = below[j] * u;
    }
    (xsimd::haddp(products.data()) * weight_).store_unaligned(factors.data());
#pragma GCC unroll 8
    for (Index j = 1; j < lane_count; ++j) (below[j] - u * factors[j]).store_unaligned(at(1, j));
  }

 private:
  // Takes the reflector of x, returns its vector, and writes the image of x to the column.
  XSIMD_INLINE Lanes clear(Lanes x, double* column) {
    const auto is_head = xsimd::batch_bool<double>::from_mask(1);
    const Lanes tail = xsimd::select(is_head, Lanes(0), x);
    const Householder<double> p(x.get(0), xsimd::reduce_add(tail * tail));
    xsimd::select(is_head, Lanes(p.image), Lanes(0)).store_unaligned(column);
    const Lanes v = xsimd::select(is_head, Lanes(1), tail * p.factor);
    v.store_unaligned(v_.data());
    weight_ = p.weight;
    return v;
  }

  Entries v_{};
  double weight_ = 0;
};

template <int Width>
using BandStep =
    std::conditional_t<Width == lane_count && (Width >= 4), LaneBandStep, FixedBandStep<Width>>;

}  // namespace isodiag::detail
