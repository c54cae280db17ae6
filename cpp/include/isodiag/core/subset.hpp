// Which eigenvalues of a Hermitian matrix are wanted, in the conventions of scipy.linalg.eigh.
#pragma once

#include <algorithm>
#include <array>
#include <variant>
#include <vector>

#include "isodiag/core/accuracy.hpp"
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

// The same from ascending values, which for an interval must be the whole spectrum.
inline ByIndex positions_among(const Vector<double>& values, const Subset& subset) {
  return resolve(subset, values.size(), [&](const Vector<double>& ends) {
    return std::array{(values.array() <= ends[0]).count(), (values.array() <= ends[1]).count()};
  });
}

// How many of a whole ascending spectrum are less than each shift. Rounding should not count an
// eigenvalue that equals one.
inline std::vector<Index> counts_among(const Vector<double>& values, const Vector<double>& below) {
  const double margin = rounding_error(values.size()) * values.cwiseAbs().maxCoeff();
  std::vector<Index> counts;
  for (const double shift : below) {
    counts.push_back(
        std::lower_bound(values.data(), values.data() + values.size(), shift - margin) -
        values.data());
  }
  return counts;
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
