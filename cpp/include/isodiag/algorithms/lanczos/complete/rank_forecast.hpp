// Whether a complete reduction will reach the numerical rank in the time that it is allowed.
//
// Its coefficients are about as large as the values that it has yet to find. Where they fall, the
// fall is taken to go on. Where they are level, the steps left are what is left of the square of
// the Frobenius norm over the share of one step.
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
  // Receives the steps done, the steps in all, and the share of vectors that is orthogonalised.
  using IsAffordable = std::function<bool(double done, double steps, double share)>;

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

  // Takes a step's share of that square, the size of a value at which the reduction may stop, and
  // the vectors of a basis that have been orthogonalised. Throws if the end is too far off.
  void add(double square, double negligible, double projections) {
    if (!is_affordable_) return;
    history_.push_back({square, projections});
    left_ -= square;
    const Index steps = std::ssize(history_);
    if ((steps + 1 >= limit_ && limit_ < order_) || (steps >= 6 && !is_in_reach(negligible))) {
      throw ConvergenceError("the numerical rank is not low; use another method");
    }
  }

 private:
  struct Step {
    double square;
    double projections;
  };

  [[nodiscard]] bool is_in_reach(double negligible) const {
    const std::size_t end = history_.size();
    const auto steps = static_cast<double>(end);
    const auto pair_at = [&](std::size_t at) {
      return (history_[at - 1].square + history_[at - 2].square) / 2;
    };
    const double now = pair_at(end);
    if (now <= 16 * abs2(negligible)) return true;
    // Rounding leaves nothing of the difference.
    double more = left_ > 1e-12 * total_ ? left_ / now : 0;
    const double fall = std::log(pair_at(end / 2) / now);
    if (fall > 1) more = std::max(more, std::log(now / abs2(negligible)) / fall * steps / 4);
    const double all = std::min(steps + more, static_cast<double>(order_));
    // A few large values make the first steps no measure of the later ones.
    const double share =
        (history_.back().projections - history_[end / 2 - 1].projections) / (steps / 2 + 16);
    return all <= static_cast<double>(limit_) && is_affordable_(steps, all, std::min(share, 1.0));
  }

  Index order_;
  Index limit_;
  double total_ = 0;
  double left_ = 0;
  IsAffordable is_affordable_;
  std::vector<Step> history_;
};

}  // namespace isodiag::detail
