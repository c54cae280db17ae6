// One step of the reduction of a band of width b, on b columns: the diagonal block S and the block
// B below it. With the reflector P that the last step left,
//
//   S <- P S P^T,   B <- P' B P^T,
//
// where the next reflector P' clears the first column of B P^T below its top. About 12 b^2
// operations, in two passes over the columns.
#pragma once

#include <array>
#include <utility>

#include "isodiag/band/column_kernels.hpp"
#include "isodiag/band/householder.hpp"
#include "isodiag/band/planes.hpp"
#include "isodiag/band/widths.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// Real, of fixed width. The stride of the band's view is 2 * Width.
template <int Width>
class FixedBandStep {
 public:
  // Takes its first reflector from a column, which it clears below the top.
  void start(Planes<double> column, Index /*skew*/) { p_ = clear(column.data); }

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

// Real or complex, for a width of whole SIMD vectors.
template <class Scalar>
class BandStep : public Sweep<Scalar> {
  using Base = Sweep<Scalar>;
  using Base::kernels_, Base::vector, Base::weight_, Base::current_;
  using Number = LaneParts<Scalar>;
  using Kernels = ColumnKernels<Scalar>;

 public:
  // The vectors are this reflector, the next, y and its lower half.
  explicit BandStep(Index width) : Base(width, 4) {}

  void operator()(Planes<Scalar> band) {
    const Kernels kernels = kernels_;
    const Index b = kernels.length;
    const Index first = kernels.first_row();
    const Index end = kernels.end_row(b);
    const Planes<Scalar> v = vector(current_);
    const Planes<Scalar> y = vector(2);
    const Planes<Scalar> lower = vector(3);

    // With whole tiles on the diagonal, the triangle needs no masks. A skew adds a few columns on
    // either side, which no other thread holds.
    for (Index j = first; j < end; j += lane_count) band.from(j, j).mirror_tile();
    // y = -weight [S; B] conj(v), and then its top is the w of S <- S + v w^T + w v^T.
    y.clear(2 * b, 1);
    for (Index j = first; j < b; j += group) multiply_columns(band, j, v, y);
    Kernels{2 * b}.scale(y, -weight_);
    kernels.split(y, lower);
    kernels.add_multiple(y, -weight_ / 2 * kernels.inner(v, y), v);
    for (Index j = first; j < b; j += group) {
      kernels.update_columns(band.from(0, j), tile_of(j), y, Kernels::gather(v, j), v,
                             Kernels::gather(y, j));
    }

    current_ = 1 - current_;
    weight_ = kernels.push_bulge(band.from(b, 0), lower, v, vector(current_));
  }

 private:
  static constexpr Index group = Kernels::group;

  [[nodiscard]] Index tile_of(Index j) const { return j - (j + kernels_.skew) % lane_count; }

  // Adds what a group of columns, and by symmetry of rows, gives to [S; B] conj(v).
  void multiply_columns(Planes<Scalar> band, Index j, Planes<Scalar> v, Planes<Scalar> y) const {
    const Index middle = kernels_.end_row(kernels_.length);
    const Index end = middle + kernels_.length;
    const Planes<Scalar> columns = band.from(0, j);
    std::array<Number, group> factors;
    std::array<Number, group> sums{};
    for (Index c = 0; c < group; ++c) factors[c] = broadcast(v.get(j + c));
    const auto multiply = [&](Index i, bool also_as_rows) {
      Number sum = y.load(i);
      for (Index c = 0; c < group; ++c) {
        const Number entry = columns.load(i, c);
        sum = sum.plus_conj(factors[c], entry);
        if (also_as_rows) sums[c] = sums[c].plus_conj(v.load(i), entry);
      }
      y.store(i, 0, sum);
    };
    const Index top = tile_of(j);
    multiply(top, false);
    for (Index i = top + lane_count; i < middle; i += lane_count) multiply(i, true);
    for (Index i = middle; i < end; i += lane_count) multiply(i, false);
    for (Index c = 0; c < group; ++c) y.set(j + c, 0, y.get(j + c) + lane_sum<Scalar>(sums[c]));
  }
};

}  // namespace isodiag::detail
