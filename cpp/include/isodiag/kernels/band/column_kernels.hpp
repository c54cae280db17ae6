// The vector and matrix-vector operations of the band reductions, real or complex, on columns of
// whole SIMD vectors. Each pass takes a group of columns whose coefficients fit in the registers.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/planes.hpp"

namespace isodiag::detail {

template <class Scalar>
struct ColumnKernels {
  using Number = LaneParts<Scalar>;
  using View = Planes<Scalar>;
  static constexpr Index group = is_complex<Scalar> ? 2 : std::min<Index>(4, lane_count);
  using Factors = std::array<Scalar, group>;

  Index length;

  XSIMD_INLINE static Factors gather(View x, Index first) {
    Factors factors;
    for (Index c = 0; c < group; ++c) factors[c] = x.get(first + c);
    return factors;
  }

  // x^H y
  [[nodiscard]] Scalar inner(View x, View y) const {
    Number sum{};
    for (Index i = 0; i < length; i += lane_count) sum = sum.plus_conj(x.load(i), y.load(i));
    return lane_sum<Scalar>(sum);
  }

  void add_multiple(View y, Scalar factor, View x) const {
    const Number lanes = broadcast(factor);
    for (Index i = 0; i < length; i += lane_count) y.store(i, 0, y.load(i).plus(lanes, x.load(i)));
  }

  void scale(View x, double factor) const {
    for (Index i = 0; i < length; i += lane_count) x.store(i, 0, x.load(i).scaled(Lanes(factor)));
  }

  void multiply(View x, Scalar factor) const {
    const Number lanes = broadcast(factor);
    for (Index i = 0; i < length; i += lane_count) x.store(i, 0, Number{}.plus(lanes, x.load(i)));
  }

  // Turns x into the vector of the reflector that clears its tail, and returns its image.
  Scalar aim(View x, double& weight) const {
    const Scalar head = x.get(0);
    const auto is_head = xsimd::batch_bool<double>::from_mask(1);
    const Number first = x.load(0).replaced(is_head, {});
    Lanes squares = first.squared_modulus();
    for (Index i = lane_count; i < length; i += lane_count) squares += x.load(i).squared_modulus();
    const Householder<Scalar> p(head, xsimd::reduce_add(squares));
    const Number factor = broadcast(p.factor);
    x.store(0, 0, Number{}.plus(factor, first).replaced(is_head, broadcast(Scalar(1))));
    for (Index i = lane_count; i < length; i += lane_count) {
      x.store(i, 0, Number{}.plus(factor, x.load(i)));
    }
    weight = p.weight;
    return p.image;
  }

  void fill_column(View column, Scalar top) const {
    column.clear(length, 1);
    column.set(0, 0, top);
  }

  // Clears a column below its top with a reflector, whose vector goes to v. Returns its weight.
  [[nodiscard]] double clear(View column, View v) const {
    for (Index i = 0; i < length; i += lane_count) v.store(i, 0, column.load(i));
    double weight = 0;
    fill_column(column, aim(v, weight));
    return weight;
  }

  // u^H times a group of columns.
  [[nodiscard]] XSIMD_INLINE Factors inner_columns(View u, View columns) const {
    std::array<Number, group> sums{};
    for (Index i = 0; i < length; i += lane_count) {
      const Number entry = u.load(i);
      for (Index c = 0; c < group; ++c) sums[c] = sums[c].plus_conj(entry, columns.load(i, c));
    }
    Factors result;
    for (Index c = 0; c < group; ++c) result[c] = lane_sum<Scalar>(sums[c]);
    return result;
  }

  // y += columns conj(a)
  XSIMD_INLINE void add_columns(View y, Index rows, View columns, const Factors& a) const {
    std::array<Number, group> factors;
    for (Index c = 0; c < group; ++c) factors[c] = broadcast(a[c]);
    for (Index i = 0; i < rows; i += lane_count) {
      Number sum = y.load(i);
      for (Index c = 0; c < group; ++c) sum = sum.plus_conj(factors[c], columns.load(i, c));
      y.store(i, 0, sum);
    }
  }

  // columns += x a^T + y b^T
  XSIMD_INLINE void update_columns(View columns, View x, const Factors& a, View y,
                                   const Factors& b) const {
    std::array<Number, group> of_x;
    std::array<Number, group> of_y;
    for (Index c = 0; c < group; ++c) {
      of_x[c] = broadcast(a[c]);
      of_y[c] = broadcast(b[c]);
    }
    for (Index i = 0; i < length; i += lane_count) {
      const Number x_entry = x.load(i);
      const Number y_entry = y.load(i);
      for (Index c = 0; c < group; ++c) {
        columns.store(i, c, columns.load(i, c).plus(of_x[c], x_entry).plus(of_y[c], y_entry));
      }
    }
  }

  // B <- P (B + y v^T) for a square B, where v_0 = 1 and P clears the first column below its top.
  // The vector of P goes to u, and its weight is returned.
  [[nodiscard]] double push_bulge(View b, View y, View v, View u) const {
    for (Index i = 0; i < length; i += lane_count) u.store(i, 0, b.load(i).plus(y.load(i)));
    double weight = 0;
    const Scalar image = aim(u, weight);
    const Scalar overlap = inner(u, y);
    for (Index j = 0; j < length; j += group) {
      const Factors along = gather(v, j);
      Factors z = inner_columns(u, b.from(0, j));
      for (Index c = 0; c < group; ++c) z[c] = -weight * (z[c] + times(overlap, along[c]));
      update_columns(b.from(0, j), y, along, u, z);
    }
    fill_column(b, image);
    return weight;
  }
};

}  // namespace isodiag::detail
