// The matrix whose block (i, j) is blocks[i + j]. The blocks may be rectangular.
#pragma once

#include <vector>

#include "isodiag/matrices/multilevel.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
// NOLINTNEXTLINE(misc-multiple-inheritance): the first base has no data.
class BlockHankel : public detail::StructuredMatrix<BlockHankel<Scalar>, Scalar>,
                    public detail::Multilevel<Scalar> {
  using Base = detail::Multilevel<Scalar>;

 public:
  // `rows` counts blocks.
  BlockHankel(const std::vector<Matrix<Scalar>>& blocks, Index rows)
      : Base(Base::of_blocks(blocks, rows, 0)) {}

  // As square in blocks as their number allows.
  explicit BlockHankel(const std::vector<Matrix<Scalar>>& blocks)
      : BlockHankel(blocks, (std::ssize(blocks) + 1) / 2) {}

  [[nodiscard]] Index block_rows() const { return this->levels().extents(0)[0]; }
  [[nodiscard]] Index block_cols() const { return this->levels().extents(1)[0]; }
  [[nodiscard]] Matrix<Scalar> block(Index i, Index j) const { return this->block_at(i + j); }
};

}  // namespace isodiag
