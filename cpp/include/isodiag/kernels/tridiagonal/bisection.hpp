// A range of eigenvalues of a Hermitian matrix, from any way of counting those below a shift.
//
// It works in rounds. Every unfinished bracket proposes shifts, they are counted together, and each
// count narrows all the brackets. A bracket that has shrunk to the radii of its counts asks for
// more precise ones. It stops when every bracket is narrower than twice the target.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/tridiagonal/bracket.hpp"

namespace isodiag::detail {

struct BisectionTask {
  Index first;  // The wanted eigenvalues, of `order` in all.
  Index last;
  Index order;
  double lowest;  // Bounds on the spectrum.
  double highest;
  double target;
  Index least_shifts;  // In a round, to fill the lanes and threads of the counter.
  double scale = 1;    // Takes values back to those of the caller's matrix.
};

struct Enclosure {
  double value;
  double error;
};

class Bisection {
 public:
  using Counter = std::function<std::vector<Count>(const std::vector<double>& shifts, Precision)>;
  // Receives the place of a shift in the latest call of the counter, and an interval that holds one
  // eigenvalue alone. It may return that eigenvalue. `is_stuck` says that counts in doubles have
  // reached their limit, so that some effort is worthwhile.
  using Finisher =
      std::function<std::optional<Enclosure>(Index place, double low, double high, bool is_stuck)>;

  Bisection(const BisectionTask& task, Context& context)
      : task_(task),
        context_(&context),
        wanted_(task.last - task.first + 1),
        brackets_(wanted_ + 2, {.low = task.lowest, .high = task.highest}) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (task.first == 0) brackets_.front().low = brackets_.front().high = -infinity;
    if (task.last + 1 == task.order) brackets_.back().low = brackets_.back().high = infinity;
  }

  // Ascending. A bracket that does not halve in `patience` rounds is a failure.
  Vector<double> solve(const Counter& counter, const Finisher& finisher = nullptr,
                       int patience = 40) {
    counter_ = counter;
    finisher_ = finisher;
    for (std::vector<Group> groups = unfinished(); !groups.empty(); groups = unfinished()) {
      for (const Precision precision :
           {Precision::plain_double, Precision::double_double, Precision::triple_double}) {
        run_round(groups, precision);
      }
      for (const Group& group : groups) {
        for (Index i = group.first; i < group.first + group.size; ++i) brackets_[i].end_round();
        if (brackets_[group.first].slow_rounds >= patience) {
          throw ConvergenceError(
              "the counts are unstable near an eigenvalue at every precision; loosen tol, or use "
              "another method",
              values() * task_.scale);
        }
      }
    }
    return values();
  }

 private:
  // Shifts in one call of the counter, which may hold a vector for each.
  static constexpr Index batch_shifts = 72;

  // Consecutive eigenvalues with the same bracket.
  struct Group {
    Index first;
    Index size;
    Precision precision;
  };

  [[nodiscard]] bool is_finished(Index i) const { return brackets_[i].width() <= 2 * task_.target; }

  std::vector<Group> unfinished() {
    std::vector<Group> groups;
    double digits = 0;
    for (Index i = 1; i <= wanted_; ++i) {
      const Bracket& bracket = brackets_[i];
      if (is_finished(i)) continue;
      digits += std::log(bracket.width() / task_.target) /
                std::log((task_.highest - task_.lowest) / task_.target);
      if (!groups.empty() && bracket.low == brackets_[i - 1].low &&
          bracket.high == brackets_[i - 1].high) {
        ++groups.back().size;
      } else {
        groups.push_back({.first = i, .size = 1, .precision = bracket.precision});
      }
    }
    context_->advance(100 * wanted_ - static_cast<Index>(100 * digits), 100 * wanted_);
    return groups;
  }

  void run_round(const std::vector<Group>& groups, Precision precision) {
    const Index members = std::ranges::count(groups, precision, &Group::precision);
    std::vector<double> shifts;
    std::vector<const Group*> owners;
    for (const Group& group : groups) {
      if (group.precision != precision) continue;
      // Many values in one bracket may be a cluster, on which more shifts would be wasted.
      const Index budget = std::max(task_.least_shifts / members, std::min<Index>(group.size, 3));
      if (std::ssize(shifts) + std::max<Index>(budget, 2) > batch_shifts)
        run_batch(shifts, owners, precision);
      brackets_[group.first].propose(budget, task_.target, static_cast<bool>(finisher_),
                                     context_->random(), shifts);
      owners.resize(shifts.size(), &group);
    }
    run_batch(shifts, owners, precision);
  }

  void run_batch(std::vector<double>& shifts, std::vector<const Group*>& owners,
                 Precision precision) {
    if (shifts.empty()) return;
    const std::vector<Count> counts = counter_(shifts, precision);
    for (const Count& count : counts) narrow(count);
    for (Index j = 0; j < std::ssize(counts); ++j) {
      const Group& group = *owners[j];
      if (finisher_ && brackets_[group.first].is_isolated() && !is_finished(group.first)) {
        const bool is_wide = counts[j].radius > brackets_[group.first].width() / 8;
        try_to_finish(group.first, j, is_wide && precision == Precision::plain_double);
      }
      // One wide radius may be bad luck; in a round without progress it is the limit of this
      // precision.
      for (Index i = group.first; i < group.first + group.size; ++i) {
        Bracket& bracket = brackets_[i];
        if (counts[j].radius > bracket.width() / 8 && bracket.slow_rounds > 0) {
          bracket.precision = precision == Precision::plain_double ? Precision::double_double
                                                                   : Precision::triple_double;
        }
      }
    }
    shifts.clear();
    owners.clear();
  }

  void narrow(const Count& count) {
    // Bracket i belongs to eigenvalue task_.first + i - 1.
    const Index split = std::clamp<Index>(count.below - task_.first + 1, 0, wanted_ + 2);
    for (Index i = split; i < wanted_ + 2 && brackets_[i].raise_low(count);) ++i;
    for (Index i = split - 1; i >= 0 && brackets_[i].lower_high(count);) --i;
  }

  void try_to_finish(Index i, Index place, bool is_stuck) {
    const auto found = finisher_(place, brackets_[i - 1].high, brackets_[i + 1].low, is_stuck);
    if (!found) return;
    brackets_[i].low = found->value - found->error;
    brackets_[i].high = found->value + found->error;
    brackets_[i].guess = found->value;
  }

  Vector<double> values() {
    Vector<double> result(wanted_);
    double error = 0;
    for (Index i = 1; i <= wanted_; ++i) {
      const Bracket& bracket = brackets_[i];
      result[i - 1] = std::clamp(bracket.guess.value_or(bracket.middle()),
                                 std::min(bracket.middle(), bracket.high - task_.target),
                                 std::max(bracket.middle(), bracket.low + task_.target));
      error = std::max({error, result[i - 1] - bracket.low, bracket.high - result[i - 1]});
    }
    context_->info().error_estimate += error;
    std::ranges::sort(result);
    return result;
  }

  BisectionTask task_;
  Counter counter_;
  Finisher finisher_;
  Context* context_;
  Index wanted_;
  std::vector<Bracket> brackets_;  // The wanted ones, between their two neighbours.
};

}  // namespace isodiag::detail
