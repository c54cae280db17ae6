// One step of the block bulge chase, on two block rows of size r. A unitary P takes the stack
// [top; bulge] to [R; 0], where bulge and R are upper triangular, and is applied to both sides:
//
//   [[upper, coupling^T], [coupling, lower]] <- P (the same) P^T,   [bulge, next] <- [0, next] P^T.
//
// `next` is upper triangular before, so the new bulge is too. Only the lower triangles of the
// diagonal blocks are kept.
#pragma once

#include <array>
#include <utility>

#include "isodiag/band/householder.hpp"
#include "isodiag/band/planes.hpp"
#include "isodiag/band/staircase.hpp"
#include "isodiag/band/widths.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Column-major r x r blocks.
template <class Scalar>
struct StepBlocks {
  Scalar* top;
  Scalar* bulge;
  Scalar* upper;
  Scalar* coupling;
  Scalar* lower;
  Scalar* next;
};

// Real, of fixed size: about 12 r^3 operations, one reflector at a time.
template <int Size>
struct FixedBlockStep {
  void operator()(const StepBlocks<double>& blocks) const {
    const auto stack = [&](int i, int j) -> double& {
      return i < Size ? blocks.top[i + j * Size] : blocks.bulge[i - Size + j * Size];
    };
    const auto square = [&](int i, int j) -> double& {
      if (i < Size) return blocks.upper[i + j * Size];
      return j < Size ? blocks.coupling[i - Size + j * Size]
                      : blocks.lower[i - Size + (j - Size) * Size];
    };
    // The new bulge takes the place of the old one, which the factorisation has cleared.
    const auto last_rows = [&](int i, int j) -> double& {
      return j < Size ? blocks.bulge[i + j * Size] : blocks.next[i + (j - Size) * Size];
    };

    std::array<FixedReflector<Size + 1>, Size> reflectors;
#pragma GCC unroll 8
    for (int k = 0; k < Size; ++k) {
      std::array<double, Size + 1> x;
      for (int i = 0; i <= Size; ++i) x[i] = std::exchange(stack(k + i, k), 0.0);
      stack(k, k) = reflectors[k].aim_at(x);
      for (int j = k + 1; j < Size; ++j) {
        reflectors[k].apply([&](int i) -> double& { return stack(k + i, j); });
      }
    }
#pragma GCC unroll 8
    for (int k = 0; k < Size; ++k) {
      const FixedReflector<Size + 1> p = reflectors[k];
      for (int j = 0; j < k; ++j) p.apply([&](int i) -> double& { return square(k + i, j); });
      p.apply_both_sides([&](int i, int j) -> double& { return square(k + i, k + j); });
      for (int i = k + Size + 1; i < 2 * Size; ++i) {
        p.apply([&](int j) -> double& { return square(i, k + j); });
      }
      for (int i = 0; i <= k; ++i) p.apply([&](int j) -> double& { return last_rows(i, k + j); });
    }
  }
};

// Real or complex, for a size of whole SIMD vectors: about 18 r^3 operations, nearly all in
// Staircase's kernel. The left side is a transposition and the right side again.
template <class Scalar>
class BlockStep {
 public:
  explicit BlockStep(Index size) : size_(size), staircase_(size), work_(2 * size, 2 * size) {}

  void operator()(const StepBlocks<Scalar>& blocks) {
    const Index r = size_;
    const Planes<Scalar> work = work_.view();

    pack(work, [&](Index i, Index j) { return blocks.top[j + i * r]; });
    pack(work.from(0, r), [&](Index i, Index j) { return blocks.bulge[j + i * r]; });
    staircase_.factor(work);
    unpack(blocks.top, [&](Index i, Index j) { return work.get(j, i); });

    pack(work, [](Index, Index) { return Scalar(0); });
    pack(work.from(0, r), [&](Index i, Index j) { return blocks.next[i + j * r]; });
    staircase_.apply_groups(work, 0, r, [r](Index row, Index) { return std::pair(row, r); });
    unpack(blocks.bulge, [&](Index i, Index j) { return work.get(i, j); });
    unpack(blocks.next, [&](Index i, Index j) { return work.get(i, r + j); });

    pack(work, [&](Index i, Index j) { return blocks.upper[i + j * r]; });
    pack(work.from(r, 0), [&](Index i, Index j) { return blocks.coupling[i + j * r]; });
    pack(work.from(r, r), [&](Index i, Index j) { return blocks.lower[i + j * r]; });
    transpose<true>(work);
    staircase_.apply_groups(work, 0, 2 * r, [r](Index, Index) { return std::pair(Index{0}, r); });
    transpose<false>(work);
    // Column k is final after reflector k, and only the lower triangle is wanted.
    staircase_.apply_groups(work, 0, 2 * r,
                            [](Index, Index end) { return std::pair(Index{0}, end); });
    unpack(blocks.upper, [&](Index i, Index j) { return work.get(i, j); });
    unpack(blocks.coupling, [&](Index i, Index j) { return work.get(r + i, j); });
    unpack(blocks.lower, [&](Index i, Index j) { return work.get(r + i, r + j); });
  }

 private:
  template <class Entry>
  void pack(Planes<Scalar> to, const Entry& entry) const {
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) to.set(i, j, entry(i, j));
    }
  }

  template <class Entry>
  void unpack(Scalar* to, const Entry& entry) const {
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) to[i + j * size_] = entry(i, j);
    }
  }

  // Exchanges the two triangles, or with Mirror copies the lower one to the upper.
  template <bool Mirror>
  void transpose(Planes<Scalar> matrix) const {
    using Tile = std::array<Lanes, lane_count>;
    for (Index part = 0; part < parts<Scalar>; ++part) {
      const Planes<double> plane{matrix.data + part * matrix.apart, matrix.stride, 0};
      const auto load = [&](Index row, Index col) {
        Tile tile;
        for (Index c = 0; c < lane_count; ++c) tile[c] = plane.load(row, col + c).real;
        xsimd::transpose(tile.data(), tile.data() + lane_count);
        return tile;
      };
      const auto store = [&](Index row, Index col, const Tile& tile) {
        for (Index c = 0; c < lane_count; ++c) plane.store(row, col + c, {tile[c]});
      };
      for (Index j = 0; j < 2 * size_; j += lane_count) {
        for (Index b = j + 1; b < j + lane_count; ++b) {
          for (Index a = j; a < b; ++a) {
            const double below = plane.get(b, a);
            if (!Mirror) plane.set(b, a, plane.get(a, b));
            plane.set(a, b, below);
          }
        }
        for (Index i = j + lane_count; i < 2 * size_; i += lane_count) {
          const Tile below = load(i, j);
          if (!Mirror) store(i, j, load(j, i));
          store(j, i, below);
        }
      }
    }
  }

  Index size_;
  Staircase<Scalar> staircase_;
  PlaneStorage<Scalar> work_;
};

}  // namespace isodiag::detail
