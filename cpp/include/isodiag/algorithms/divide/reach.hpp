// How far the column of a symmetric Toeplitz matrix reaches before it has died away.
#pragma once

#include <cmath>
#include <utility>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The least lag after which those up to `last` add at most `allowed` to a symmetric Toeplitz
// matrix, and what they add.
template <class Lag>
std::pair<Index, double> reach_of(const Lag& lag, Index last, double allowed) {
  double tail = 0;
  for (; last > 0 && tail + 2 * std::abs(lag(last)) <= allowed; --last)
    tail += 2 * std::abs(lag(last));
  return {last, tail};
}

}  // namespace isodiag::detail
