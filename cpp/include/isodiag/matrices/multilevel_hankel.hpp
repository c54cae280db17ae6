// The trajectory matrix of an array x with any number of axes: entry (i, j) is x[i + j], for
// multi-indices in C order with i < window and j < shape - window + 1.
#pragma once

#include <utility>

#include "isodiag/matrices/multilevel.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
// NOLINTNEXTLINE(misc-multiple-inheritance): the first base has no data.
class MultilevelHankel : public detail::StructuredMatrix<MultilevelHankel<Scalar>, Scalar>,
                         public detail::Multilevel<Scalar> {
 public:
  // x is in C order, with the last axis changing fastest.
  MultilevelHankel(Vector<Scalar> x, Extents shape, Extents window)
      : detail::Multilevel<Scalar>(std::move(x), std::move(shape), std::move(window), 0) {}

  [[nodiscard]] const Extents& window() const { return this->levels().extents(0); }
};

}  // namespace isodiag
