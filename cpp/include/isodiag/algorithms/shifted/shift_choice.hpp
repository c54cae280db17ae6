// Where the next patches go. Their shifts are hints of the last ones that lie far from the known
// values, though not the farthest, which may be outside the spectrum; and far from each other.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/algorithms/shifted/patch.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

struct Shift {
  Complex place;
  double radius;  // That which its patch is expected to have.
  double sign = 1;
};

// At least one, and at most so many. After a round that found little, any hint will do.
inline std::vector<Shift> choose_shifts(const SquareSeries& a, const std::vector<Patch>& patches,
                                        const ConstVectorRef<Complex>& known, Index wanted,
                                        bool is_stuck, Random& random) {
  std::vector<std::vector<std::pair<double, Complex>>> lists;
  for (const Patch& patch : patches) {
    auto& list = lists.emplace_back();
    for (const Complex hint : patch.hints) {
      const double square =
          known.size() > 0 ? (known.array() - hint).abs2().minCoeff() : abs2(hint);
      list.emplace_back(std::sqrt(square), hint);
    }
    std::ranges::stable_sort(list, {}, &std::pair<double, Complex>::first);
  }
  const auto nudge = [&] {
    const double real = random.uniform();
    return Complex(real, random.uniform());
  };
  std::vector<Shift> shifts;
  // A patch also covers the opposite place of a Hankel matrix, and the conjugate one of a real one.
  const auto is_apart = [&](const Shift& own, double share) {
    const Complex image = a.is_hankel() ? -own.place : a.is_real() ? conj(own.place) : own.place;
    return std::ranges::all_of(shifts, [&](const Shift& other) {
      return std::min(std::abs(own.place - other.place), std::abs(image - other.place)) >=
             share * (own.radius + other.radius);
    });
  };
  for (int pass = 0; pass < 12; ++pass) {
    for (Index p = 0; p < std::ssize(lists) && std::ssize(shifts) < wanted; ++p) {
      if (lists[p].empty()) continue;
      const double draw = std::abs(random.uniform());
      const double quantile = is_stuck ? draw : 0.75 + 0.2 * draw;
      const auto [distance, hint] =
          lists[p][static_cast<Index>(quantile * (static_cast<double>(lists[p].size()) - 0.5))];
      const double reach = patches[p].radius > 0 ? patches[p].radius : distance / 2;
      const Shift shift{.place = hint + 0.05 * distance * nudge(),
                        .radius = std::min(reach, 4 * distance)};
      if (is_apart(shift, pass < 6 ? 0.8 : 0.3)) shifts.push_back(shift);
    }
  }
  if (shifts.empty()) shifts.push_back({.place = 0.3 * a.norm() * nudge(), .radius = 0});
  return shifts;
}

}  // namespace isodiag::detail
