// The matrix on a grid of n points an axis whose entry (i, j) is lags[i - j + n - 1], for
// multi-indices in C order: the covariance of a stationary field, or a convolution.
#pragma once

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/matrices/multilevel.hpp"

namespace isodiag {

template <RealOrComplex Scalar>
// NOLINTNEXTLINE(misc-multiple-inheritance): the first base has no data.
class MultilevelToeplitz : public detail::StructuredMatrix<MultilevelToeplitz<Scalar>, Scalar>,
                           public detail::Multilevel<Scalar> {
  using Base = detail::Multilevel<Scalar>;

 public:
  // `lags` is in C order with the extents `shape`, each 2 n - 1, and has lag zero at its centre.
  MultilevelToeplitz(Vector<Scalar> lags, const Extents& shape)
      : Base(std::move(lags), shape, grid_of(shape), std::ssize(shape)) {}

  // The entries are f(a std::vector of the distance along each axis), which is never negative.
  // `spacing` has one entry, or one for each axis.
  template <class Covariance>
  static MultilevelToeplitz from_covariance(const Covariance& f, const Extents& grid,
                                            const std::vector<double>& spacing = {1.0}) {
    detail::require(spacing.size() == 1 || spacing.size() == grid.size(),
                    "spacing needs one entry, or one for each axis");
    for (const double step : spacing) {
      detail::require(step > 0 && std::isfinite(step), "spacing must be positive and finite");
    }
    Extents shape;
    double size = 1;
    for (const Index n : grid) {
      detail::require(n > 0, "the grid needs a point along every axis");
      detail::require((size *= 2 * static_cast<double>(n) - 1) < 0x1p56, "the grid is too large");
      shape.push_back(2 * n - 1);
    }
    Vector<Scalar> lags(detail::count_of(shape));
    std::vector<double> distances(grid.size());
    for (Index t = 0; t < lags.size(); ++t) {
      for (Index axis = std::ssize(grid) - 1, rest = t; axis >= 0; rest /= shape[axis--]) {
        const auto steps = static_cast<double>(rest % shape[axis] - (grid[axis] - 1));
        distances[axis] = std::abs(steps) * spacing[spacing.size() > 1 ? axis : 0];
      }
      lags[t] = f(std::as_const(distances));
    }
    return {std::move(lags), shape};
  }

  [[nodiscard]] const Extents& grid() const { return this->levels().extents(0); }

  // A + s I
  [[nodiscard]] MultilevelToeplitz shifted(Scalar s) const {
    return Base::with_shift(*this, s, this->data().size() / 2, 1, 0);
  }

 private:
  static Extents grid_of(Extents shape) {
    for (std::size_t axis = 0; axis < shape.size(); ++axis) {
      if (shape[axis] % 2 == 0) {
        throw std::invalid_argument("the lags need an odd extent along axis " +
                                    std::to_string(axis));
      }
      shape[axis] = shape[axis] / 2 + 1;
    }
    return shape;
  }
};

}  // namespace isodiag
