// Which eigenvalues of a Hermitian matrix are wanted, in the conventions of scipy.linalg.eigh.
#pragma once

#include <algorithm>
#include <variant>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag {

// Positions in ascending order, from zero, both ends included.
struct ByIndex {
  Index first;
  Index last;
};

// The interval (low, high]. Either end may be infinite.
struct ByValue {
  double low;
  double high;
};

// All eigenvalues by default.
using Subset = std::variant<std::monostate, ByIndex, ByValue>;

namespace detail {

// The subset by index, empty if last < first. count_up_to(ends) tells how many eigenvalues are not
// above each of two values.
template <class CountUpTo>
ByIndex resolve(const Subset& subset, Index n, const CountUpTo& count_up_to) {
  if (const auto* range = std::get_if<ByIndex>(&subset)) return *range;
  if (const auto* interval = std::get_if<ByValue>(&subset)) {
    const auto counts = count_up_to(Vector<double>{{interval->low, interval->high}});
    return {.first = counts[0], .last = std::max(counts[0], counts[1]) - 1};
  }
  return {.first = 0, .last = n - 1};
}

inline void require_valid(const Subset& subset, Index n) {
  if (const auto* range = std::get_if<ByIndex>(&subset)) {
    require(0 <= range->first && range->first <= range->last && range->last < n,
            "a subset by index needs 0 <= first <= last < n");
  }
  if (const auto* interval = std::get_if<ByValue>(&subset)) {
    require(interval->low < interval->high, "a subset by value needs low < high");
  }
}

}  // namespace detail
}  // namespace isodiag
