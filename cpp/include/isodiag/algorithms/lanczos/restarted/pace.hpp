// What the residuals so far say of the steps to come.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Tells whether the products still to come will exceed a limit.
class Pace {
 public:
  // `excess` is the residual over its target.
  void add(Index products, double excess) {
    history_.emplace_back(products, std::log(std::max(excess, 1.0)));
  }

  [[nodiscard]] bool will_exceed(Index limit) const {
    const Index products = history_.back().first;
    if (4 * products < limit) return false;
    if (products >= 2 * limit) return true;
    const auto [before, digits_before] =
        *std::ranges::lower_bound(history_, products / 2, {}, &std::pair<Index, double>::first);
    if (before == products) return products >= limit;
    const double digits = history_.back().second;
    const double rate = (digits_before - digits) / static_cast<double>(products - before);
    // Convergence speeds up, but the probe is still to come.
    constexpr double optimism = 0.3;
    const auto left = static_cast<double>(std::min(limit, 2 * limit - products));
    return optimism * digits > rate * left;
  }

 private:
  std::vector<std::pair<Index, double>> history_;
};

// Spaces the checks of convergence, each of which solves the small problem.
class Schedule {
 public:
  // The steps until the next check, when one is as much work as `check_work` steps. `digits` is
  // what all the wanted residuals together still lack.
  Index interval(Index products, Index steps, double check_work, double digits) {
    double wait = std::sqrt(check_work * static_cast<double>(steps));
    if (digits < digits_) {
      const double rate = (digits_ - digits) / static_cast<double>(products - products_);
      wait = std::min(wait, std::max(1.3 * digits / rate, check_work / 2));
    }
    products_ = products;
    digits_ = digits;
    return 1 + static_cast<Index>(wait);
  }

 private:
  Index products_ = 0;
  double digits_ = 0;
};

}  // namespace isodiag::detail
