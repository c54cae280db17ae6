// The shape of a two-step FFT: the cheapest rows x cols grid with at least `length` points whose
// sides fill SIMD lanes and have no prime factor above 5.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/kernels/fft/lane_fft.hpp"

namespace isodiag::detail {

struct FftGrid {
  Index rows = 0;
  Index cols = 0;
};

// Time per point of a transform, in units of one radix-4 pass.
inline double fft_cost(Index length) {
  constexpr std::array<double, 9> pass_time{0, 0, 0, 0.95, 1, 1.4, 0, 0, 1.3};
  double cost = 0;
  for (const int radix : fft_radices(length)) cost += pass_time[radix];
  return cost;
}

// Where its rows hold whole lines, the empty ends of those leave columns that need no transform.
inline FftGrid choose_fft_grid(Index length, Index line = 0) {
  const Index unit = std::max<Index>(lane_count, 4);
  // Columns are gathered with a stride, so they are the shorter side.
  const auto balanced = static_cast<Index>(root(length));
  const Index fewest_rows = std::clamp<Index>(balanced / 3, unit, 48);
  const Index most_rows = std::clamp<Index>(balanced, unit, std::max<Index>(128, balanced / 8));
  const Index most_cols = 2 * ceil_div(length, fewest_rows) + unit;

  std::vector<Index> sides;
  for (Index fives = unit; fives <= most_cols; fives *= 5) {
    for (Index threes = fives; threes <= most_cols; threes *= 3) {
      for (Index side = threes; side <= most_cols; side *= 2) sides.push_back(side);
    }
  }
  std::ranges::sort(sides);

  FftGrid best;
  double least = std::numeric_limits<double>::infinity();
  for (const Index rows : sides) {
    if (rows < fewest_rows || rows > most_rows) continue;
    for (auto cols = std::ranges::lower_bound(sides, ceil_div(length, rows));
         cols != sides.end() && rows * *cols <= 2 * length + unit * unit; ++cols) {
      constexpr double other_passes = 2.5;
      const double share = line > 0 && *cols % line == 0 ? 0.6 : 1;
      const double cost =
          static_cast<double>(rows * *cols) *
          (share * (fft_cost(rows) + other_passes / 2) + fft_cost(*cols) + other_passes / 2);
      if (cost < least) {
        least = cost;
        best = {.rows = rows, .cols = *cols};
      }
    }
  }
  return best;
}

}  // namespace isodiag::detail
