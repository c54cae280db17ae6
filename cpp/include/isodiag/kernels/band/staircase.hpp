// The unitary Z of order 2r that takes the r rows [F^T, A^T], with A upper triangular, to [R^T, 0].
// It is a product of r reflectors of length r + 1, each one place further on. Applying it from the
// right is the one tuned operation of the block chase: a few reflectors at a time as I + Y V^H, on
// a few SIMD vectors of rows that stay in the first-level cache.
#pragma once

#include <algorithm>
#include <array>
#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/dense/register_tile.hpp"

namespace isodiag::detail {

template <class Scalar>
class Staircase {
  using Number = LaneParts<Scalar>;

 public:
  explicit Staircase(Index size = 0)
      : size_(size),
        length_(size + depth),
        v_(depth, length_ * size / depth),
        y_(v_.rows(), v_.cols()),
        panel_(length_, depth),
        products_(length_, depth) {}

  // Finds Z from the r x 2r `rows`, and leaves R^T in their lower triangle.
  void factor(Planes<Scalar> rows) {
    for (Index first = 0; first < size_; first += depth) {
      const Planes<Scalar> corner = rows.from(first, first);
      for (Index j = 0; j < length_; ++j) {
        for (Index i = 0; i < depth; ++i) panel_(j, i) = conj(corner.get(i, j));
      }
      const Triangle triangle = factor_panel();
      v_.middleCols(first / depth * length_, length_) = panel_.transpose();
      y_.middleCols(first / depth * length_, length_) = products_.transpose();
      // Rows that share a SIMD vector with the rest go along; earlier ones are zero here.
      const Index top = first + depth - (first + depth) % lane_count;
      apply_groups(rows, top, size_, [&](Index, Index) { return std::pair(first, first + depth); });
      for (Index j = 0; j < length_; ++j) {
        for (Index i = 0; i < depth; ++i) corner.set(i, j, j <= i ? triangle[i][j] : Scalar(0));
      }
    }
  }

  // Multiplies rows of length 2r by Z.
  void apply(Planes<Scalar> matrix, Index rows) const {
    apply_groups(matrix, 0, rows, [this](Index, Index) { return std::pair(Index{0}, size_); });
  }

  // The same for the r rows [0, T] with an upper triangular T.
  void apply_to_triangle(Planes<Scalar> matrix) const {
    apply_groups(matrix, 0, size_, [this](Index row, Index) { return std::pair(row, size_); });
  }

  // Multiplies rows `begin` to `end` by Z. reach(first row, end row) gives the range of reflectors
  // that matter for those rows.
  template <class Reach>
  void apply_groups(Planes<Scalar> matrix, Index begin, Index end, const Reach& reach) const {
    for_strips<height>(begin, end, [&]<int Height>(Index row) {
      const auto [from, to] = reach(row, row + Height * lane_count);
      for (Index first = from - from % depth; first < std::min(to, size_); first += depth) {
        apply_group<Height>(matrix.from(row, first), first / depth * length_);
      }
    });
  }

 private:
  // Reflectors and SIMD vectors of rows whose products fill the registers.
  static constexpr int depth = tile_width<Scalar>;
  static constexpr int height = tallest_tile<Scalar>;

  using Triangle = std::array<std::array<Scalar, depth>, depth>;

  // Householder QR of panel_, the conjugate of `depth` rows. It becomes V, and products_ becomes Y.
  Triangle factor_panel() {
    Triangle triangle{};
    for (Index i = 0; i < depth; ++i) {
      auto v = panel_.col(i);
      std::array<Scalar, depth> overlaps{};
      for (Index k = 0; k < i; ++k) overlaps[k] = products_.col(k).dot(v);
      for (Index k = 0; k < i; ++k) v += overlaps[k] * panel_.col(k);
      const Householder<Scalar> p(v[i], v.segment(i + 1, size_).squaredNorm());
      for (Index j = 0; j < i; ++j) triangle[i][j] = conj(v[j]);
      triangle[i][i] = conj(p.image);
      v *= p.factor;
      v.head(i).setZero();
      v[i] = 1;
      auto y = products_.col(i);
      y = -p.weight * v;
      for (Index k = 0; k < i; ++k) y -= products_.col(k) * (p.weight * panel_.col(k).dot(v));
    }
    return triangle;
  }

  template <int Height>
  void apply_group(Planes<Scalar> x, Index offset) const {
    const Index length = length_;
    const Scalar* y = &y_(0, offset);
    const Scalar* v = &v_(0, offset);
    std::array<Number, Height * depth> sums;
    sums.fill(Number::of(Lanes(0), Lanes(0)));
    for (Index j = 0; j < length; ++j) {
      std::array<Number, Height> entries;
      for (int h = 0; h < Height; ++h) entries[h] = x.load(h * lane_count, j);
      for (int d = 0; d < depth; ++d) {
        const Number factor = broadcast(y[j * depth + d]);
        for (int h = 0; h < Height; ++h) {
          sums[d * Height + h] = sums[d * Height + h].plus(factor, entries[h]);
        }
      }
    }
    for (Index j = 0; j < length; ++j) {
      std::array<Number, Height> entries;
      for (int h = 0; h < Height; ++h) entries[h] = x.load(h * lane_count, j);
      for (int d = 0; d < depth; ++d) {
        const Number factor = broadcast(v[j * depth + d]);
        for (int h = 0; h < Height; ++h)
          entries[h] = entries[h].plus_conj(factor, sums[d * Height + h]);
      }
      for (int h = 0; h < Height; ++h) x.store(h * lane_count, j, entries[h]);
    }
  }

  Index size_;
  Index length_;
  // The groups side by side, transposed, in the order in which apply_group reads them.
  Matrix<Scalar> v_;
  Matrix<Scalar> y_;
  Matrix<Scalar> panel_;
  Matrix<Scalar> products_;
};

}  // namespace isodiag::detail
