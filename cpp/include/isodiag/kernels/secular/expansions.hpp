// Chebyshev expansions of the kernel 1 / (y - x) between dyadic cells that do not touch.
//
// On a cell of half-width h, with s and t running from -1 to 1 across it, its sources y have the
// moments sum charge T_l(s) / h, and the field of all distant ones is a series sum L_k T_k(t). In
// these units no matrix depends on the size of the cells. The terms fall by 3 + sqrt(8) each.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// Enough for the field's derivative too.
inline constexpr Index expansion_terms = 24;
using Series = std::array<double, expansion_terms>;

// Those that give a field of this size to within one, in whole lanes.
inline Index terms_for(double size) {
  if (!(size > 1)) return 0;
  const double terms = std::ceil(std::log(size) / std::log(3 + std::sqrt(8.0)));
  return round_up(static_cast<Index>(std::min<double>(terms, expansion_terms)), lane_count);
}

// Consecutive columns of charges whose fields get the same number of terms. In a list, each has
// fewer than the one before.
struct ColumnGroup {
  Index first;
  Index count;
  Index terms;
  Index offset = 0;  // Of its series among those of one cell.

  [[nodiscard]] Index end_offset() const { return offset + count * terms; }
};
using ColumnGroups = std::span<const ColumnGroup>;

class Translations {
 public:
  using Table = std::array<Series, expansion_terms>;  // By column.

  static const Translations& tables() {
    static const Translations once;
    return once;
  }

  // From the moments of the left or right child to its parent's, and from a field to the child's.
  std::array<Table, 2> up{};
  std::array<Table, 2> down{};

  // From the moments of the cell that is -3, -2, 2 or 3 cells to the right, to its field.
  [[nodiscard]] const Table& across(int cells) const {
    return across_[cells + (cells < 0 ? 3 : 0)];
  }

 private:
  Translations() {
    for (const int child : {0, 1}) tabulate_halving(child);
    for (const int cells : {2, 3}) tabulate_kernel(cells);
  }

  // T_k((s -+ 1) / 2) in terms of T_l(s), which is exact.
  void tabulate_halving(int child) {
    const double side = child == 0 ? -1 : 1;
    Table& t = down[child];
    t[0][0] = 1;
    for (Index k = 1; k < expansion_terms; ++k) {
      const double factor = k == 1 ? 0.5 : 1;
      for (Index l = 0; l < k; ++l) {
        const double term = factor * t[k - 1][l];
        t[k][l] += side * term - (k > 1 ? t[k - 2][l] : 0);
        t[k][l + 1] += term / 2;
        t[k][std::abs(l - 1)] += term / 2;
      }
    }
    for (Index k = 0; k < expansion_terms; ++k) {
      for (Index l = 0; l < expansion_terms; ++l) up[child][l][k] = t[k][l] / 2;
    }
  }

  // From the power series of 1 / (2 cells + s - t). The terms of an entry all have one sign, so
  // even the smallest is accurate.
  void tabulate_kernel(int cells) {
    constexpr Index degree = 72;
    using Row = std::array<Wide, degree + 1>;
    std::vector<Row> powers(degree);  // Of t, in terms of T_k(t).
    powers[0][0] = Wide(1);
    for (Index a = 1; a < degree; ++a) {
      for (Index k = 0; k < a; ++k) {
        for (const Index next : {k + 1, std::abs(k - 1)})
          powers[a][next] = powers[a][next] + powers[a - 1][k] * 0.5;
      }
    }
    std::vector<Row> sums(expansion_terms);
    const Wide inverse = Wide(0.5) / Wide(cells);
    Wide leading = inverse;
    for (Index a = 0; a < degree; ++a, leading = leading * inverse) {
      Row in_s{};
      Wide weight = leading;
      for (Index b = 0; a + b < degree; ++b) {
        for (Index l = b % 2; l < expansion_terms; l += 2)
          in_s[l] = in_s[l] + weight * powers[b][l];
        weight =
            weight * inverse * static_cast<double>(a + b + 1) / Wide(static_cast<double>(b + 1));
      }
      for (Index k = a % 2; k < expansion_terms; k += 2) {
        for (Index l = 0; l < expansion_terms; ++l)
          sums[k][l] = sums[k][l] + powers[a][k] * in_s[l];
      }
    }
    for (Index k = 0; k < expansion_terms; ++k) {
      for (Index l = 0; l < expansion_terms; ++l) {
        const double entry = sums[k][l].rounded();
        across_[cells][l][k] = l % 2 == 0 ? entry : -entry;
        across_[3 - cells][l][k] = k % 2 == 0 ? -entry : entry;
      }
    }
  }

  std::array<Table, 4> across_{};
};

// Calls visit(k, T_k(t)) for k < count.
template <class Visit>
XSIMD_INLINE void for_chebyshev(Lanes t, Index count, const Visit& visit) {
  const Lanes twice = t + t;
  Lanes before = t;
  Lanes now(1);
  for (Index k = 0; k < count; ++k) {
    visit(k, now);
    before = std::exchange(now, twice * now - before);
  }
}

XSIMD_INLINE Lanes sum_series(const double* series, Index terms, Lanes t) {
  Lanes sum(0);
  for_chebyshev(t, terms, [&](Index k, Lanes term) {
    if (k > 0) sum += term * series[k];
  });
  return sum + series[0];
}

// That of the derivative, times `factor`.
inline Series differentiated(const double* series, Index terms, double factor) {
  Series slope{};
  for (Index k = terms - 1; k > 0; --k) {
    slope[k - 1] =
        2 * factor * static_cast<double>(k) * series[k] + (k + 1 < terms ? slope[k + 1] : 0);
  }
  slope[0] /= 2;
  return slope;
}

// (0, 1, 2, ...)
inline Lanes lane_numbers() {
  constexpr std::array<double, 8> numbers{0, 1, 2, 3, 4, 5, 6, 7};
  return Lanes::load_unaligned(numbers.data());
}

}  // namespace isodiag::detail
