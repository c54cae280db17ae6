// The scratch matrix of a step of a block chase: a few r x r blocks side by side, with real and
// imaginary parts apart, on which a Staircase acts from the right. Blocks outside it are
// column-major arrays.
#pragma once

#include <algorithm>
#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/staircase.hpp"

namespace isodiag::detail {

template <class Scalar>
class BlockWork {
 public:
  // Two block columns. The size must be whole SIMD vectors.
  BlockWork(Index size, Index block_rows) : size_(size), storage_(block_rows * size, 2 * size) {}

  Planes<Scalar> at(Index row, Index col) { return storage_.view().from(row * size_, col * size_); }

  void put(Index row, Index col, const Scalar* block) {
    const Planes<Scalar> to = at(row, col);
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; i += lane_count) {
        to.store(i, j, load_lanes(block + i + j * size_));
      }
    }
  }
  void get(Index row, Index col, Scalar* block) {
    const Planes<Scalar> from = at(row, col);
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; i += lane_count) {
        store_lanes(block + i + j * size_, from.load(i, j));
      }
    }
  }
  void clear(Index row, Index col) { at(row, col).clear(size_, size_); }

  void put_transposed(Index row, Index col, const Scalar* block) {
    put(row, col, block);
    transpose<false>(at(row, col), size_);
  }
  // It leaves the block transposed here too.
  void get_transposed(Index row, Index col, Scalar* block) {
    transpose<false>(at(row, col), size_);
    get(row, col, block);
  }

  // Of the leading 2 x 2 blocks: exchanges the triangles, or copies the lower one to the upper.
  void transpose_square() { transpose<false>(at(0, 0), 2 * size_); }
  void mirror_square() { transpose<true>(at(0, 0), 2 * size_); }

  // Finds the Z with Z^T [top; bulge] = [R; 0], where bulge is upper triangular. R replaces top.
  void factor_stack(Staircase<Scalar>& z, Scalar* top, const Scalar* bulge) {
    put_transposed(0, 0, top);
    put_transposed(0, 1, bulge);
    z.factor(at(0, 0));
    get_transposed(0, 0, top);
  }

  // [bulge, next] <- [0, next] Z, where next is upper triangular before and bulge after.
  void spread(const Staircase<Scalar>& z, Scalar* bulge, Scalar* next) {
    clear(0, 0);
    put(0, 1, next);
    z.apply_to_triangle(at(0, 0));
    get(0, 0, bulge);
    get(0, 1, next);
  }

 private:
  template <bool Mirror>
  static void transpose(Planes<Scalar> matrix, Index order) {
    for (Index part = 0; part < parts<Scalar>; ++part) {
      const Planes<double> plane = matrix.plane(part);
      for (Index j = 0; j < order; j += lane_count) {
        if constexpr (Mirror) {
          plane.from(j, j).mirror(lane_count);
        } else {
          store_square(plane.from(j, j), load_transposed(plane.from(j, j)));
        }
        for (Index i = j + lane_count; i < order; i += lane_count) {
          const LaneSquare below = load_transposed(plane.from(i, j));
          if (!Mirror) store_square(plane.from(i, j), load_transposed(plane.from(j, i)));
          store_square(plane.from(j, i), below);
        }
      }
    }
  }

  Index size_;
  PlaneStorage<Scalar> storage_;
};

}  // namespace isodiag::detail
