// An interval that holds one eigenvalue, and the choice of the next shifts inside it.
//
// The determinant, a by-product of every count, is modelled as (shift - root)^multiplicity times an
// exponential. Fitted to the two ends and the end that was last replaced, the model converges with
// order 1.8. Unlike the last prediction error it has no poles, and it serves repeated values too.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

enum class Precision : std::uint8_t { plain_double, double_double, triple_double };

// The eigenvalues below a shift, for some matrix within `radius` of the true one.
struct Count {
  double shift = 0;
  Index below = -1;  // Negative until a count has been made.
  double log_determinant = 0;
  double radius = 0;
};

struct Bracket {
  // The ends allow for the radii of the counts that gave them.
  double low = 0;
  double high = 0;
  Count left{};
  Count right{};
  Count replaced{};
  std::optional<double> guess = std::nullopt;
  double first_width = 0;  // When the first guess was made: the scale on which the model bends.
  // The width when it last halved, and the rounds since then.
  double halved_width = high - low;
  int slow_rounds = 0;
  Precision precision = Precision::plain_double;

  [[nodiscard]] double width() const { return high - low; }
  [[nodiscard]] double middle() const { return low + width() / 2; }
  [[nodiscard]] Index multiplicity() const { return right.below - left.below; }
  [[nodiscard]] bool is_isolated() const { return left.below >= 0 && multiplicity() == 1; }

  // The eigenvalue is not below, or not above, the count's shift. False if that is nothing new.
  bool raise_low(const Count& count) {
    if (count.shift - count.radius <= low) return false;
    low = count.shift - count.radius;
    replaced = std::exchange(left, count);
    return true;
  }
  bool lower_high(const Count& count) {
    if (count.shift + count.radius >= high) return false;
    high = count.shift + count.radius;
    replaced = std::exchange(right, count);
    return true;
  }

  void end_round() {
    ++slow_rounds;
    if (width() > halved_width / 2) return;
    halved_width = width();
    slow_rounds = 0;
  }

  [[nodiscard]] std::optional<double> model_root() const {
    // The third point must not have another eigenvalue between itself and the bracket.
    const bool is_left = replaced.below == left.below && replaced.shift < left.shift;
    const bool is_right = replaced.below == right.below && replaced.shift > right.shift;
    if (left.below < 0 || right.below < 0 || left.shift >= right.shift || !(is_left || is_right)) {
      return std::nullopt;
    }
    const Count& near = is_left ? left : right;
    const Count& far = is_left ? right : left;
    const double share = (near.shift - replaced.shift) / (far.shift - replaced.shift);
    // What is left of log |determinant| after the factors of the root must be linear.
    const double known =
        near.log_determinant - share * far.log_determinant - (1 - share) * replaced.log_determinant;
    // Newton's method on x, where root = near + (far - near) / (1 + exp(-x)). In x the defect is
    // nearly linear, with a slope between `share` and one.
    const double reach = share / (1 - share);  // |near - replaced| / |far - near|
    const double wanted = known / static_cast<double>(multiplicity());
    double x = 0;
    double position = 0.5;
    for (int step = 0; step < 8; ++step) {
      const double defect = share * x - (1 - share) * std::log1p(reach / position) - wanted;
      const double slope = share + (1 - share) * reach * (1 - position) / (reach + position);
      x = std::clamp(x - defect / slope, -60.0, 60.0);
      position = 1 / (1 + std::exp(-x));
      if (std::abs(defect) < 1e-7 * slope) break;
    }
    return near.shift + position * (far.shift - near.shift);
  }

  // Appends about `budget` shifts. `target` is the half-width at which a bracket is finished.
  void propose(Index budget, double target, bool can_finish, Random& random,
               std::vector<double>& shifts) {
    const std::size_t before = shifts.size();
    const bool is_plain = precision == Precision::plain_double;
    if (slow_rounds < (is_isolated() && is_plain ? 5 : 1) && multiplicity() <= 2) {
      if (const std::optional<double> root = model_root()) {
        if (!guess) first_width = width();
        const double change = guess ? std::abs(*root - *guess) : width();
        guess = root;
        // An isolated value may converge from one side, until a pair of shifts can close its
        // bracket or the caller finishes it by other means.
        const bool is_closing = change * change < target * first_width;
        const bool one_suffices = is_isolated() && is_plain && (can_finish || !is_closing);
        const auto add = [&](double shift) {
          const bool is_new =
              std::find(shifts.begin() + before, shifts.end(), shift) == shifts.end();
          if (low < shift && shift < high && is_new) shifts.push_back(shift);
        };
        if (one_suffices) add(*root);
        double distance =
            is_closing && is_isolated() && !can_finish ? 0 : std::min(change, width()) / 8;
        for (Index left_over = one_suffices ? budget - 1 : std::max<Index>(budget, 2);
             left_over > 1; left_over -= 2, distance /= 32) {
          add(*root - std::max(distance, 0.7 * target));
          add(*root + std::max(distance, 0.7 * target));
        }
      }
    }
    // Equal parts with the rest. Like the paper's, they are off centre, where structure would make
    // a prediction error vanish.
    const Index rest = budget - static_cast<Index>(shifts.size() - before);
    for (Index i = 1; i <= rest; ++i) {
      const double position = static_cast<double>(i) + 0.1 * random.uniform();
      shifts.push_back(low + width() * position / static_cast<double>(rest + 1));
    }
  }
};

}  // namespace isodiag::detail
