// How much work an algorithm may do before it gives way to another, by throwing ConvergenceError.
#pragma once

#include <functional>
#include <limits>
#include <utility>

namespace isodiag::detail {

inline constexpr double forever = std::numeric_limits<double>::infinity();

class Budget {
 public:
  // Without a limit.
  Budget() = default;
  // Before the budget counts as spent, `review` is asked once for another limit.
  explicit Budget(double limit, std::function<double()> review = nullptr)
      : limit_(limit), review_(std::move(review)) {}

  // From now on the work is counted in steps, of which each takes so much of the limit.
  void count_in(std::function<double()> step) { step_ = std::move(step); }

  [[nodiscard]] double limit() const { return step_ ? limit_ / step_() : limit_; }

  // Whether the work is too much, which exceeds(limit) tells.
  template <class Exceeds>
  bool is_spent(const Exceeds& exceeds) {
    if (limit_ == forever || !exceeds(limit())) return false;
    if (!review_) return true;
    limit_ = std::exchange(review_, nullptr)();
    return is_spent(exceeds);
  }
  bool is_below(double work) {
    return is_spent([work](double limit) { return limit < work; });
  }
  bool is_limited() { return is_below(forever); }

 private:
  double limit_ = forever;
  std::function<double()> step_;
  std::function<double()> review_;
};

}  // namespace isodiag::detail
