// A real or complex symmetric quasiseparable matrix of rank r becomes a band matrix of width r by a
// unitary congruence, in O(n^2 r) operations and O(n r) memory (Frederix, Gemignani and Van Barel,
// "On the fast reduction of symmetric rationally generated Toeplitz matrices to tridiagonal form",
// section 3.2).
//
// It works from the last block row up. The part already taken in is block tridiagonal, and reaches
// the rest only through its first block row. A sweep takes in one more block row, compresses the
// two that now reach the rest into one, and chases the bulge that this makes down and out. The
// blocks below the diagonal stay upper triangular, which makes the bandwidth r instead of 2r - 1.
#pragma once

#include <algorithm>

#include "isodiag/core/context.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/block_step.hpp"
#include "isodiag/kernels/band/pipeline.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

// A sequence of r x r blocks.
template <class Scalar>
class Blocks {
 public:
  Blocks(Index size, Index count) : size_(size), storage_(size * size * count, Contents::zeros) {}
  auto operator[](Index i) {
    return Eigen::Map<Matrix<Scalar>>(&storage_[i * size_ * size_], size_, size_);
  }

 private:
  Index size_;
  Buffer<Scalar> storage_;
};

// Below diagonal block j stands U_{j+1} coupling_j, where U_j = [entry_j; U_{j+1} transition_j].
// Each [entry_j; transition_j] has orthonormal columns, and transition_j is upper triangular; both
// are zero for j = 0. Rows past `order` are zero in the matrix, and take no part in these bases
// unless the rows before them are too few.
template <class Scalar>
struct Quasiseparable {
  // The block size must be a supported_width.
  Quasiseparable(Index matrix_order, Index block_size)
      : order(matrix_order),
        size(block_size),
        count(ceil_div(order, size)),
        // Zero blocks at the end let the last step of a sweep be like any other.
        diagonal(size, count + 1),
        coupling(size, count + 1),
        entry(size, count),
        transition(size, count) {}

  Index order;
  Index size;
  Index count;
  Blocks<Scalar> diagonal;
  Blocks<Scalar> coupling;
  Blocks<Scalar> entry;
  Blocks<Scalar> transition;
};

// The compression of block j + 1 took its stack to a diagonal matrix, by whose phases the
// first block row differs from U_{j+1}.
template <class Scalar>
void prepare_stack(Quasiseparable<Scalar>& a, Index j) {
  for (Index i = 0; i < a.size; ++i) {
    const Scalar image = a.entry[j + 1](i, i);
    const Scalar sign = image == 0.0 ? Scalar(1) : image / std::abs(image);
    a.coupling[j].row(i) *= sign;
    a.transition[j].row(i) *= sign;
  }
  // Only the directions of the columns matter. Lengths of exactly one would bias the rounding of
  // the reflectors, and a dominant eigenvalue would gather that bias from every sweep.
  const double stretch = 2.5 + 1.5 * Random(j).uniform();
  a.entry[j] *= stretch;
  a.transition[j] *= stretch;
}

template <class Scalar, class MakeStep>
void chase_blocks_by(Quasiseparable<Scalar>& a, const MakeStep& make_step, Context& context) {
  const Index area = a.size * a.size;
  run_wavefront(
      choose_wavefront(a.count, 16 * area * a.size * parts<Scalar> * parts<Scalar>,
                       6 * area * Index{sizeof(Scalar)}),
      [](Index sweep) { return sweep + 1; },
      [&](const auto& /*checkpoint*/) {
        return [&a, perform = make_step()](Index sweep, Index step, Index /*place*/) mutable {
          const Index first = a.count - 1 - sweep;
          const Index j = first + step;
          if (step == 0 && sweep > 0) prepare_stack(a, first);
          perform(
              StepBlocks<Scalar>{.top = step == 0 ? a.entry[j].data() : a.coupling[j - 1].data(),
                                 .bulge = a.transition[first].data(),
                                 .upper = a.diagonal[j].data(),
                                 .coupling = a.coupling[j].data(),
                                 .lower = a.diagonal[j + 1].data(),
                                 .next = a.coupling[j + 1].data()});
        };
      },
      context);
}

// The entries must be of order one at most. The first block row is left as it is.
template <class Scalar>
void chase_blocks(Quasiseparable<Scalar>& a, Context& context) {
  const Index r = a.size;
  const bool is_fixed = with_fixed_width<Scalar>(
      r, [&]<int Size> { chase_blocks_by(a, [] { return FixedBlockStep<Size>(); }, context); });
  if (!is_fixed) chase_blocks_by(a, [r] { return BlockStep<Scalar>(r); }, context);
}

// An entry in the lower half of the band, after the chase.
template <class Scalar>
Scalar band_entry(Quasiseparable<Scalar>& a, Index i, Index j) {
  const Index r = a.size;
  return (i / r == j / r ? a.diagonal : a.coupling)[j / r](i % r, j % r);
}

template <class Scalar>
BandMatrix<Scalar> quasiseparable_to_band(Quasiseparable<Scalar> a, Context& context) {
  chase_blocks(a, context);
  return {a.order, a.size, [&](Index i, Index j) { return band_entry(a, i, j); }, context};
}

// A matrix cut in the middle, whose bulges leave by the nearer end: half the work, in two
// independent parts. Block 0 of `lower` is a placeholder. `upper` is in reverse order, and its
// block 0 stands for the basis U_1 of `lower`.
template <class Scalar>
struct Halves {
  Quasiseparable<Scalar> upper;
  Quasiseparable<Scalar> lower;
};

template <class Scalar>
BandMatrix<Scalar> quasiseparable_to_band(Halves<Scalar> a, Context& context) {
  const Index r = a.lower.size;
  // It gathers the phases by which the chase changes U_1.
  a.lower.coupling[0].setIdentity();
  context.run_both([&](Index which, Context& own) {
    own.begin_stage(1);
    chase_blocks(which == 0 ? a.upper : a.lower, own);
  });
  for (Index i = 0; i < r; ++i) a.upper.coupling[0].col(r - 1 - i) *= a.lower.coupling[0](i, i);
  const Index last = a.upper.order - 1;
  const Index offset = a.upper.order - 2 * r;
  return {offset + a.lower.order, r,
          [&](Index i, Index j) {
            return j < offset + r ? band_entry(a.upper, last - j, last - i)
                                  : band_entry(a.lower, i - offset, j - offset);
          },
          context};
}

ISODIAG_SHARED_PAIR(kernels, chase_blocks);

}  // namespace isodiag::detail
