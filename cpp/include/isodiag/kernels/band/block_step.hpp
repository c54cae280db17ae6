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

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/block_work.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/staircase.hpp"
#include "isodiag/kernels/band/widths.hpp"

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
  explicit BlockStep(Index size) : size_(size), staircase_(size), work_(size, 2) {}

  void operator()(const StepBlocks<Scalar>& blocks) {
    work_.factor_stack(staircase_, blocks.top, blocks.bulge);
    work_.spread(staircase_, blocks.bulge, blocks.next);

    work_.put(0, 0, blocks.upper);
    work_.put(1, 0, blocks.coupling);
    work_.put(1, 1, blocks.lower);
    work_.mirror_square();
    staircase_.apply(work_.at(0, 0), 2 * size_);
    work_.transpose_square();
    // Column k is final after reflector k, and only the lower triangle is wanted.
    staircase_.apply_groups(work_.at(0, 0), 0, 2 * size_,
                            [](Index, Index end) { return std::pair(Index{0}, end); });
    work_.get(0, 0, blocks.upper);
    work_.get(1, 0, blocks.coupling);
    work_.get(1, 1, blocks.lower);
  }

 private:
  Index size_;
  Staircase<Scalar> staircase_;
  BlockWork<Scalar> work_;
};

}  // namespace isodiag::detail
