// The shape of the tree of divide and conquer, for the tree and for the cost models.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

inline constexpr Index least_leaf = 48;

// The most rows of a dense leaf, where a merge takes this many updates.
inline Index leaf_rows(Index rank) { return std::clamp<Index>(10 * rank, least_leaf, 512); }

inline double tree_levels(double n, double rank) {
  return std::max(1.0, std::log2(n / static_cast<double>(leaf_rows(std::lround(rank)))) + 0.5);
}

// A tree would take about so many updates for each row, even of the smoothest matrix.
inline Index most_corner_updates(Index n) { return std::lround(4 * std::log2(n)); }

// From this order on, halving finds the eigenvalues of a tridiagonal matrix sooner than bisection.
inline constexpr Index least_for_halving = 3000;

}  // namespace isodiag::detail
