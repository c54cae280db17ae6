// One step of the reduction of a band of width b, on b columns: the diagonal block S and the block
// B below it. With the reflector P that the last step left,
//
//   S <- P S P^T,   B <- P' B P^T,
//
// where the next reflector P' clears the first column of B P^T below its top. About 12 b^2
// operations, in two passes over the columns.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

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

// Real or complex, for a width of whole SIMD vectors.
template <class Scalar>
class BandStep {
  using Number = LaneParts<Scalar>;

 public:
  explicit BandStep(Index width) : width_(width), storage_(2 * width, 3) {}

  void start(Planes<Scalar> column) { weight_ = clear(column, vector(current_)); }

  void operator()(Planes<Scalar> band) {
    const Index b = width_;
    const Planes<Scalar> v = vector(current_);
    const Planes<Scalar> u = vector(1 - current_);
    const Planes<Scalar> y = vector(2);
    const Planes<Scalar> y_below = y.from(b, 0);
    const Planes<Scalar> below = band.from(b, 0);

    // y = -weight [S; B] conj(v), and then its top is the w of S <- S + v w^T + w v^T.
    mirror_diagonal_tiles(band);
    for (Index i = 0; i < 2 * b; i += lane_count) y.store(i, 0, zero());
    for (Index j = 0; j < b; j += group) multiply_columns(band, j, v, y);
    for (Index i = 0; i < 2 * b; i += lane_count) y.store(i, 0, y.load(i).scaled(Lanes(-weight_)));
    add_multiple(y, -weight_ / 2 * inner(v, y), v);
    for (Index j = 0; j < b; j += group) {
      const Index top = j - j % lane_count;
      update_columns(band.from(top, j), b - top, y.from(top, 0), gather(v, j), v.from(top, 0),
                     gather(y, j));
    }

    // B <- B + y v^T + u z^T. The first column is replaced afterwards.
    for (Index i = 0; i < b; i += lane_count) u.store(i, 0, below.load(i).plus(y_below.load(i)));
    const Scalar image = aim(u, weight_);
    const Scalar overlap = inner(u, y_below);
    for (Index j = 0; j < b; j += group) {
      const Factors along = gather(v, j);
      Factors z = inner_columns(u, below.from(0, j));
      for (Index c = 0; c < group; ++c) z[c] = -weight_ * (z[c] + times(overlap, along[c]));
      update_columns(below.from(0, j), b, y_below, along, u, z);
    }
    fill_column(below, image);
    current_ = 1 - current_;
  }

 private:
  // Columns whose coefficients fit in the registers.
  static constexpr Index group = is_complex<Scalar> ? 2 : std::min<Index>(4, lane_count);
  using Factors = std::array<Scalar, group>;

  static Number zero() { return Number::of(Lanes(0), Lanes(0)); }
  Planes<Scalar> vector(Index which) { return storage_.view().from(0, which); }

  XSIMD_INLINE static Factors gather(Planes<Scalar> x, Index first) {
    Factors factors;
    for (Index c = 0; c < group; ++c) factors[c] = x.get(first + c);
    return factors;
  }

  // x^H y
  [[nodiscard]] Scalar inner(Planes<Scalar> x, Planes<Scalar> y) const {
    Number sum = zero();
    for (Index i = 0; i < width_; i += lane_count) sum = sum.plus_conj(x.load(i), y.load(i));
    return lane_sum<Scalar>(sum);
  }

  void add_multiple(Planes<Scalar> y, Scalar factor, Planes<Scalar> x) const {
    const Number lanes = broadcast(factor);
    for (Index i = 0; i < width_; i += lane_count) y.store(i, 0, y.load(i).plus(lanes, x.load(i)));
  }

  // Turns x into the vector of the reflector that clears its tail, and returns its image.
  Scalar aim(Planes<Scalar> x, double& weight) const {
    const Scalar head = x.get(0);
    x.set(0, 0, 0);
    const Householder<Scalar> p(head, std::real(inner(x, x)));
    const Number factor = broadcast(p.factor);
    for (Index i = 0; i < width_; i += lane_count) x.store(i, 0, zero().plus(factor, x.load(i)));
    x.set(0, 0, 1);
    weight = p.weight;
    return p.image;
  }

  void fill_column(Planes<Scalar> column, Scalar top) const {
    for (Index i = 0; i < width_; i += lane_count) column.store(i, 0, zero());
    column.set(0, 0, top);
  }

  [[nodiscard]] double clear(Planes<Scalar> column, Planes<Scalar> v) const {
    for (Index i = 0; i < width_; i += lane_count) v.store(i, 0, column.load(i));
    double weight = 0;
    fill_column(column, aim(v, weight));
    return weight;
  }

  // With whole tiles on the diagonal, the triangle needs no masks.
  void mirror_diagonal_tiles(Planes<Scalar> s) const {
    for (Index first = 0; first < width_; first += lane_count) {
      const Planes<Scalar> tile = s.from(first, first);
      for (Index j = 1; j < lane_count; ++j) {
        for (Index i = 0; i < j; ++i) tile.set(i, j, tile.get(j, i));
      }
    }
  }

  // Adds what a group of columns, and by symmetry of rows, gives to [S; B] conj(v).
  void multiply_columns(Planes<Scalar> band, Index j, Planes<Scalar> v, Planes<Scalar> y) const {
    const Index b = width_;
    const Planes<Scalar> columns = band.from(0, j);
    std::array<Number, group> factors;
    std::array<Number, group> sums;
    for (Index c = 0; c < group; ++c) {
      factors[c] = broadcast(v.get(j + c));
      sums[c] = zero();
    }
    const auto multiply = [&](Index i, bool also_as_rows) {
      Number sum = y.load(i);
      for (Index c = 0; c < group; ++c) {
        const Number entry = columns.load(i, c);
        sum = sum.plus_conj(factors[c], entry);
        if (also_as_rows) sums[c] = sums[c].plus_conj(v.load(i), entry);
      }
      y.store(i, 0, sum);
    };
    const Index top = j - j % lane_count;
    multiply(top, false);
    for (Index i = top + lane_count; i < b; i += lane_count) multiply(i, true);
    for (Index i = b; i < 2 * b; i += lane_count) multiply(i, false);
    for (Index c = 0; c < group; ++c) y.set(j + c, 0, y.get(j + c) + lane_sum<Scalar>(sums[c]));
  }

  // u^H times a group of columns.
  [[nodiscard]] XSIMD_INLINE Factors inner_columns(Planes<Scalar> u, Planes<Scalar> columns) const {
    std::array<Number, group> sums;
    sums.fill(zero());
    for (Index i = 0; i < width_; i += lane_count) {
      const Number entry = u.load(i);
      for (Index c = 0; c < group; ++c) sums[c] = sums[c].plus_conj(entry, columns.load(i, c));
    }
    Factors result;
    for (Index c = 0; c < group; ++c) result[c] = lane_sum<Scalar>(sums[c]);
    return result;
  }

  // columns += x a^T + y b^T
  XSIMD_INLINE static void update_columns(Planes<Scalar> columns, Index rows, Planes<Scalar> x,
                                          const Factors& a, Planes<Scalar> y, const Factors& b) {
    std::array<Number, group> of_x;
    std::array<Number, group> of_y;
    for (Index c = 0; c < group; ++c) {
      of_x[c] = broadcast(a[c]);
      of_y[c] = broadcast(b[c]);
    }
    for (Index i = 0; i < rows; i += lane_count) {
      const Number x_entry = x.load(i);
      const Number y_entry = y.load(i);
      for (Index c = 0; c < group; ++c) {
        columns.store(i, c, columns.load(i, c).plus(of_x[c], x_entry).plus(of_y[c], y_entry));
      }
    }
  }

  Index width_;
  PlaneStorage<Scalar> storage_;  // This reflector, the next, and y.
  Index current_ = 0;
  double weight_ = 0;
};

}  // namespace isodiag::detail
