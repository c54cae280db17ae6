// Whether a complete reduction will reach the numerical rank within its budget.
//
// Its coefficients are about as large as the values that it has yet to find. Where they are level,
// they will sink evenly to nothing while they use up the square of the Frobenius norm.
// Where they fall, they are taken to fall by the same factor whenever the steps double; but as an
// exact rank ends sooner, that is trusted only for four times the steps so far. Where the end is
// overdue, the delay is taken to last twice as long again.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

class RankForecast {
 public:
  // Receives the steps done, and the steps in all.
  using IsAffordable = std::function<bool(double done, double steps)>;

  // For a reduction that runs to its end.
  explicit RankForecast(Index order) : order_(order), limit_(order) {}

  // `squares` is the square of the Frobenius norm, or zero if that is unknown.
  RankForecast(Index order, Index limit, double squares, IsAffordable is_affordable)
      : order_(order),
        limit_(std::min(order, limit)),
        total_(squares),
        left_(squares),
        is_affordable_(std::move(is_affordable)) {}

  // The steps to make room for.
  [[nodiscard]] Index limit() const { return limit_; }

  // Takes a step's share of that square, and the size of a value at which the reduction may stop.
  // Throws if the end is too far off.
  void add(double square, double negligible) {
    if (!is_affordable_) return;
    history_.push_back(square);
    left_ -= square;
    const Index steps = std::ssize(history_);
    if ((steps + 1 >= limit_ && limit_ < order_) || (steps >= 6 && !is_in_reach(negligible))) {
      throw ConvergenceError("the numerical rank is not low; use another method");
    }
  }

 private:
  [[nodiscard]] bool is_in_reach(double negligible) {
    const std::size_t end = history_.size();
    const auto steps = static_cast<double>(end);
    const auto pair_at = [&](std::size_t at) { return (history_[at - 1] + history_[at - 2]) / 2; };
    const double now = pair_at(end);
    // Rounding leaves nothing of the difference.
    double more = left_ > 1e-12 * total_ ? 2 * left_ / now : 0;
    const double fall = std::log(pair_at(end / 2) / now);
    const double doublings = std::log(now / abs2(negligible)) / fall;
    if (fall > 1) more = std::max(more, steps * std::min(std::exp2(doublings) - 1, 4.0));
    if (now <= 16 * abs2(negligible) || more < 1) more = 2 * overdue_++;
    const double all = std::min(steps + more, static_cast<double>(order_));
    return all <= static_cast<double>(limit_) && is_affordable_(steps, all);
  }

  Index order_;
  Index limit_;
  double total_ = 0;
  double left_ = 0;
  double overdue_ = 0;
  IsAffordable is_affordable_;
  std::vector<double> history_;
};

}  // namespace isodiag::detail
