// The rank structure of a rationally generated Toeplitz matrix, row by row from the last, in
// O(n r^2) operations at 106 bits (Frederix, Gemignani and Van Barel, "On the fast reduction of
// symmetric rationally generated Toeplitz matrices to tridiagonal form", section 4.1).
//
// The rows taken so far reach the columns to their left only through r orthonormal combinations,
// the state. To the left of row i, the rows i to i + r obey the recurrence of a. A Givens arrow
// turns that relation into the last of these rows, which then leaves the state. As in the paper,
// the arrows triangularise the banded Toeplitz matrix of a. The weights come from carrying the
// state's r nearest columns along, not from the Jury system. Only orthonormal quantities are ever
// rounded to doubles.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"
#include "isodiag/kernels/tridiagonal/rotation.hpp"

namespace isodiag::detail {

class RationalCompression {
 public:
  // For the matrix divided by `scale`. The rank is at least the order of the symbol.
  RationalCompression(const RationalSymbol& symbol, double scale, Index rank)
      : rank_(rank),
        recurrence_(symbol.recurrence()),
        t_(symbol.coefficients(rank + 1, scale)),
        rows_(rank + 1, WidePolynomial(2 * rank + 1)),
        arrow_(rank) {}

  // The chases work without the diagonal, which is only a shift. Added to a dominant eigenvalue in
  // every sweep, it would be rounded the same way each time.
  [[nodiscard]] double entry(Index distance) const {
    return distance == 0 ? 0 : t_[distance].rounded();
  }

  // Where a row of the state meets the column `back` places left of the next row's diagonal.
  [[nodiscard]] double weight(Index row, Index back) const { return rows_[row][back].rounded(); }

  // Takes the next row in above the state. Rotation k of the arrow, in order, acts on rows k and
  // k + 1 of those r + 1.
  const std::vector<Rotation>& take_row() {
    shift_columns();
    // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile libstdc++'s subranges.
    std::rotate(rows_.begin(), rows_.end() - 1, rows_.end());
    WidePolynomial& top = rows_.front();
    std::copy_n(t_.begin() + 1, rank_, top.begin());
    std::fill(top.begin() + rank_, top.end(), Wide());
    std::ranges::copy(recurrence_, top.rbegin());
    // The first r rows are the state as they are.
    if (++taken_ > rank_) {
      for (Index k = 0; k < rank_; ++k) arrow_[k] = push_relation_down(k);
    }
    return arrow_;
  }

 private:
  void shift_columns() {
    for (Index i = 0; i < rank_; ++i) {
      WidePolynomial& row = rows_[i];
      Wide farthest;
      for (Index j = 1; j < std::ssize(recurrence_); ++j) {
        farthest = farthest - recurrence_[j] * row[rank_ - j];
      }
      // NOLINTNEXTLINE(modernize-use-ranges): Clang 14 cannot compile libstdc++'s subranges.
      std::rotate(row.begin(), row.begin() + 1, row.end());
      row[rank_ - 1] = farthest;
      row.back() = Wide();
    }
  }

  Rotation push_relation_down(Index k) {
    WidePolynomial& upper = rows_[k];
    WidePolynomial& lower = rows_[k + 1];
    if (std::abs(upper[rank_].high) < 1e-100) return {};
    const Wide length = square_root(upper[rank_] * upper[rank_] + lower[rank_] * lower[rank_]);
    const Wide c = lower[rank_] / length;
    const Wide s = -upper[rank_] / length;
    for (Index j = 0; j <= 2 * rank_; ++j) {
      const Wide x = upper[j];
      upper[j] = c * x + s * lower[j];
      lower[j] = c * lower[j] - s * x;
    }
    return {.c = round_at_random(c), .s = round_at_random(s)};
  }

  // The arrows settle to a constant, and a pole near the circle keeps a row in the state for many
  // of them. Rounded the same way each time, their errors would add up like n instead of sqrt(n).
  double round_at_random(Wide x) {
    const double other = std::nextafter(x.high, std::copysign(2.0, x.low));
    return std::abs(random_.uniform() * (other - x.high)) < std::abs(x.low) ? other : x.high;
  }

  Index rank_;
  WidePolynomial recurrence_;
  WidePolynomial t_;
  // For each row of the state: its r nearest columns, then its part in each of the r + 1 relations
  // that are still to be used, the next one first.
  std::vector<WidePolynomial> rows_;
  std::vector<Rotation> arrow_;
  Index taken_ = 0;
  Random random_{0};
};

inline BandMatrix<double> with_diagonal(BandMatrix<double> band, const RationalSymbol& symbol,
                                        double scale) {
  const double shift = symbol.coefficients(1, scale).front().rounded();
  const Planes<double> view = band.view();
  for (Index i = 0; i < band.order(); ++i) view.set(i, i, view.get(i, i) + shift);
  return band;
}

}  // namespace isodiag::detail
