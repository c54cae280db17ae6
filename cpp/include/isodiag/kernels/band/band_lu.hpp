// P A = L U for a matrix of order n with l diagonals below the main one and u above, in
// O(n l (l + u)) operations. The exchanges give U up to l more diagonals.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/determinant.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/lu.hpp"

namespace isodiag::detail {

template <class Scalar>
class BandLu {
 public:
  // entry(i, j) is asked only inside the band.
  template <class Entry>
  BandLu(Index n, Index lower, Index upper, const Entry& entry, Pivoting pivoting, Context& context)
      : n_(n),
        lower_(lower),
        upper_(pivoting == Pivoting::none ? upper : std::min(upper + lower, n - 1)),
        band_(allocate_matrix<Scalar>(lower_ + upper_ + 1, n)),
        swaps_(n) {
    for (Index j = 0; j < n; ++j) {
      for (Index i = j - upper_; i <= j + lower_; ++i)
        *at(i, j) = i >= 0 && i < n && j - i <= upper ? entry(i, j) : Scalar(0);
      if (j % 1024 == 0) context.poll();
    }
    is_complete_ = eliminate(pivoting, context);
  }

  [[nodiscard]] bool is_complete() const { return is_complete_; }
  [[nodiscard]] const Determinant& determinant() const { return determinant_; }
  [[nodiscard]] double largest_entry() const { return largest_entry_; }

  // x <- A^-1 x
  void solve(Scalar* x) const {
    for (Index j = 0; j < n_; ++j) {
      std::swap(x[j], x[swaps_[j]]);
      subtract(x + j + 1, x[j], at(j, j) + 1, std::min(lower_, n_ - 1 - j));
    }
    for (Index j = n_ - 1; j >= 0; --j) {
      x[j] = times(x[j], *at(j, j));
      const Index count = std::min(upper_, j);
      subtract(x + j - count, x[j], at(j - count, j), count);
    }
  }

 private:
  Scalar* at(Index i, Index j) { return &band_(upper_ + i - j, j); }
  [[nodiscard]] const Scalar* at(Index i, Index j) const { return &band_(upper_ + i - j, j); }

  static void subtract(Scalar* __restrict y, Scalar factor, const Scalar* __restrict x,
                       Index count) {
    for (Index i = 0; i < count; ++i) y[i] -= times(factor, x[i]);
  }

  // The diagonal gets the reciprocals of the pivots.
  bool eliminate(Pivoting pivoting, Context& context) {
    const Index period = 1 + 100000 / ((lower_ + 1) * (upper_ + 1));
    for (Index j = 0, countdown = 0; j < n_; ++j) {
      const Index below = std::min(lower_, n_ - 1 - j);
      Scalar* column = at(j, j);
      if (pivoting == Pivoting::none && !(std::real(column[0]) > 0)) return false;
      Index best = 0;
      for (Index i = 1; i <= below && pivoting == Pivoting::partial; ++i) {
        if (pivot_size(column[i]) > pivot_size(column[best])) best = i;
      }
      swaps_[j] = j + best;
      std::swap(column[0], column[best]);
      // A pivot that has underflowed is of no more use than zero.
      const bool is_zero = pivot_size(column[0]) < 0x1p-1000;
      determinant_.multiply(is_zero ? 0 : best == 0 ? column[0] : -column[0]);
      largest_entry_ = std::max(largest_entry_, pivot_size(column[0]));
      column[0] = Scalar(1) / column[0];
      for (Index i = 1; i <= below; ++i) column[i] = is_zero ? 0 : times(column[i], column[0]);
      for (Index c = j + 1; c <= std::min(j + upper_, n_ - 1); ++c) {
        Scalar* target = at(j, c);
        std::swap(target[0], target[best]);
        largest_entry_ = std::max(largest_entry_, pivot_size(target[0]));
        subtract(target + 1, target[0], column + 1, below);
      }
      if (--countdown < 0) {
        context.advance(j, n_);
        countdown = period;
      }
    }
    return true;
  }

  Index n_;
  Index lower_;
  Index upper_;
  Matrix<Scalar> band_;
  std::vector<Index> swaps_;
  Determinant determinant_;
  double largest_entry_ = 0;
  bool is_complete_ = false;
};

}  // namespace isodiag::detail
