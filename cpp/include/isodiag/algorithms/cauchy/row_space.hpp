// The dominant row space of a small matrix S, by modified Gram-Schmidt with column pivoting:
// S = Q R + E. Only R is kept, which is backward stable however much orthogonality Q loses.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/band/column_kernels.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/planes.hpp"

namespace isodiag::detail {

template <class Scalar>
class RowSpace {
  using Kernels = ColumnKernels<Scalar>;

 public:
  // It overwrites S, whose dimensions must be multiples of width_unit.
  RowSpace(Planes<Scalar> s, Index rows, Index cols)
      : s_(s), kernels_{rows}, pivot_(rows, 1), squares_(cols), places_(cols) {
    std::iota(places_.begin(), places_.end(), 0);
    for (Index j = 0; j < cols; ++j) {
      squares_[j] = std::real(kernels_.inner(s.from(0, j), s.from(0, j)));
    }
  }

  // The square of the Frobenius norm of E.
  [[nodiscard]] double left_over() const {
    return std::accumulate(squares_.begin(), squares_.end(), 0.0);
  }

  // Calls record(column, entry) for the next row of R, leaving out some of its zeros.
  template <class Record>
  void take_row(const Record& record) {
    const Index best = std::ranges::max_element(squares_) - squares_.begin();
    if (squares_[best] < negligible_square) return;
    const double length = std::sqrt(squares_[best]);
    record(places_[best], Scalar(length));
    pivot_.view().copy(s_.from(0, best), kernels_.length, 1);
    kernels_.scale(pivot_.view(), 1 / length);

    s_.from(0, best).copy(s_.from(0, taken_), kernels_.length, 1);
    s_.from(0, taken_).clear(kernels_.length, 1);
    std::swap(places_[best], places_[taken_]);
    squares_[taken_++] = 0;
    for (Index j = taken_ - taken_ % Kernels::group; j < std::ssize(squares_);
         j += Kernels::group) {
      const auto entries = kernels_.inner_columns(pivot_.view(), s_.from(0, j));
      subtract_pivot(j, entries);
      for (Index c = std::max<Index>(taken_ - j, 0); c < Kernels::group; ++c) {
        record(places_[j + c], entries[c]);
      }
    }
  }

 private:
  // The squares are summed afresh: downdating them would keep only half the digits.
  XSIMD_INLINE void subtract_pivot(Index first, const typename Kernels::Factors& entries) {
    const Planes<Scalar> columns = s_.from(0, first);
    const Planes<Scalar> pivot = pivot_.view();
    const Index rows = kernels_.length;
    std::array<LaneParts<Scalar>, Kernels::group> factors;
    std::array<Lanes, Kernels::group> squares{};
    for (Index c = 0; c < Kernels::group; ++c) factors[c] = broadcast(-entries[c]);
    for (Index i = 0; i < rows; i += lane_count) {
      const LaneParts<Scalar> direction = pivot.load(i);
      for (Index c = 0; c < Kernels::group; ++c) {
        const LaneParts<Scalar> rest = columns.load(i, c).plus(factors[c], direction);
        columns.store(i, c, rest);
        squares[c] += rest.squared_modulus();
      }
    }
    for (Index c = 0; c < Kernels::group; ++c) squares_[first + c] = xsimd::reduce_add(squares[c]);
  }

  Planes<Scalar> s_;
  Kernels kernels_;
  PlaneStorage<Scalar> pivot_;
  std::vector<double> squares_;
  std::vector<Index> places_;  // Where each column was at first.
  Index taken_ = 0;
};

}  // namespace isodiag::detail
