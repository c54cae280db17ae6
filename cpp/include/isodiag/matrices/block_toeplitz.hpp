// The matrix whose block (i, j) depends only on i - j. The blocks may be rectangular.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/matrices/multilevel.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
// NOLINTNEXTLINE(misc-multiple-inheritance): the first base has no data.
class BlockToeplitz : public detail::StructuredMatrix<BlockToeplitz<Scalar>, Scalar>,
                      public detail::Multilevel<Scalar> {
  using Base = detail::Multilevel<Scalar>;
  using Blocks = std::vector<Matrix<Scalar>>;

 public:
  // First block column and first block row. The corner comes from c; r[0] is ignored.
  BlockToeplitz(const Blocks& c, const Blocks& r)
      : Base(Base::of_blocks(joined(c, r), std::ssize(c), 1)) {}

  // The first row has the adjoints of c: Hermitian if c[0] is.
  explicit BlockToeplitz(const Blocks& c) : BlockToeplitz(c, adjoints(c)) {}

  [[nodiscard]] Index block_rows() const { return this->levels().extents(0)[0]; }
  [[nodiscard]] Index block_cols() const { return this->levels().extents(1)[0]; }
  [[nodiscard]] Matrix<Scalar> block(Index i, Index j) const {
    return this->block_at(i - j + block_cols() - 1);
  }

  // A + s I
  [[nodiscard]] BlockToeplitz shifted(Scalar s) const {
    const Index p = this->shape()[1];
    detail::require(p == this->shape()[2], "a shift needs square blocks");
    return Base::with_shift(*this, s, (block_cols() - 1) * p * p, p, p + 1);
  }

 private:
  static Blocks joined(const Blocks& c, const Blocks& r) {
    detail::require(!c.empty() && !r.empty(), "c and r must not be empty");
    Blocks all(r.rbegin(), r.rend() - 1);
    all.insert(all.end(), c.begin(), c.end());
    return all;
  }

  static Blocks adjoints(Blocks blocks) {
    for (Matrix<Scalar>& each : blocks) {
      detail::require(each.rows() == each.cols(), "without r, the blocks must be square");
      each.adjointInPlace();
    }
    return blocks;
  }
};

}  // namespace isodiag
