// Sorting of values together with their vectors, in place.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"

namespace isodiag::detail {

using Order = std::vector<Index>;

// Sorts by ascending key(value), and returns where each value came from.
template <class Scalar, class Key>
Order sort_by(Vector<Scalar>& values, const Key& key) {
  Order order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order,
                           [&](Index a, Index b) { return key(values[a]) < key(values[b]); });
  values = values(order).eval();
  return order;
}

template <class Scalar>
Order sort_by_modulus(Vector<Scalar>& values) {
  return sort_by(values, [](Scalar value) { return -std::abs(value); });
}

// Column i becomes the former column order[i]. An empty matrix stays as it is.
template <class Scalar>
void reorder_columns(MatrixRef<Scalar> matrix, Order order) {
  if (matrix.size() == 0) return;
  for (Index start = 0; start < std::ssize(order); ++start) {
    Index at = start;
    while (order[at] != start) {
      matrix.col(at).swap(matrix.col(order[at]));
      at = std::exchange(order[at], at);
    }
    order[at] = at;
  }
}

ISODIAG_SHARED_PAIR(kernels, reorder_columns);

inline Vector<double> descending_moduli(const Vector<double>& values) {
  Vector<double> moduli = values.cwiseAbs();
  std::ranges::sort(moduli, std::greater());
  return moduli;
}

}  // namespace isodiag::detail
