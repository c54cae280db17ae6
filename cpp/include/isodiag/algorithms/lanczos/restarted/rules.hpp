// How the restarted iteration differs for its two special recurrences. One with a border cannot
// restart. One on A A^H finds squares, whose errors are relative to the square of the norm.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/algorithms/lanczos/restarted/krylov.hpp"
#include "isodiag/core/accuracy.hpp"

namespace isodiag::detail {

// In its functions, `norm` is the largest Ritz value so far, and `last` the k-th.
class RecurrenceRules {
 public:
  // `n` is the longer side of the caller's matrix.
  RecurrenceRules(Recurrence recurrence, Index n, double tol)
      : recurrence_(recurrence), n_(n), tol_(tol) {}

  [[nodiscard]] bool can_restart() const { return recurrence_.symmetry != Symmetry::bordered; }

  // The steps that give so many Ritz values.
  [[nodiscard]] Index steps_for(Index count) const {
    return count * recurrence_.sides() + (can_restart() ? 0 : 1);
  }

  // The work of solving the small problem after so many steps, in steps.
  [[nodiscard]] double check_work(Index steps) const {
    const double factor = !can_restart() ? 8 : recurrence_.symmetry == Symmetry::none ? 2 : 4;
    return factor * abs2(static_cast<double>(steps)) / static_cast<double>(n_ + 200);
  }

  // Whether Ritz values can be too small for their tolerance, and whether this one is.
  [[nodiscard]] bool has_range() const { return recurrence_.long_side > 0; }
  [[nodiscard]] bool is_out_of_range(double last, double norm) const {
    return has_range() && last <= least_square(norm);
  }

  // What tolerances are relative to. An error in a square is one in its root times that root.
  [[nodiscard]] double yardstick(double last, double norm) const {
    return has_range() ? std::sqrt(whole(norm) * std::max(last, least_square(norm))) : norm;
  }

  // The values of the caller's matrix, and their error, from those of the Ritz values.
  [[nodiscard]] Vector<double> original(const Vector<double>& ranks) const {
    return has_range() ? ranks.cwiseAbs().cwiseSqrt().eval() : ranks;
  }
  [[nodiscard]] double original_error(double error, double last, double norm) const {
    if (!has_range()) return error;
    // With a loose tolerance, the rounding of the squares can exceed the share set aside for it.
    const double least = std::sqrt(last);
    const double covered = rounding_error(n_) / 2 * std::sqrt(whole(norm));
    return error / least + std::max(rounding(norm) / least - covered, 0.0);
  }

  // The first pairs that have converged on their own, and the error of their values.
  struct Converged {
    Index count = 0;
    double error = 0;
  };
  [[nodiscard]] Converged converged_among(const Vector<double>& ranks,
                                          const Vector<double>& residuals, double norm) const {
    Index count = 0;
    double share = 0;
    for (; count + 1 < ranks.size() && !is_out_of_range(ranks[count], norm); ++count) {
      const double more = std::hypot(share, residuals[count] / yardstick(ranks[count], norm));
      if (!(more <= residual_tolerance(n_, tol_) / 8 && residuals[count] < 1e-6 * ranks[count]))
        break;
      share = more;
    }
    if (count == 0 || !has_range()) return {count, share * norm};
    return {count, share * std::sqrt(whole(norm)) + original_error(0, ranks[count - 1], norm)};
  }

  // Whether so many dwarf the others, which are then better found without them. Going over to
  // squares for that pays only below a gap, such as that above noise.
  [[nodiscard]] bool are_dominant(const Vector<double>& ranks, Index count) const {
    const Vector<double> values = original(ranks);
    return values[0] >= 8 * values[count] &&
           (has_range() || values[count - 1] >= 3 * values[count]);
  }

 private:
  [[nodiscard]] double whole(double norm) const { return std::max(norm, recurrence_.whole_norm); }
  // That of a square.
  [[nodiscard]] double rounding(double norm) const {
    return 8 * (epsilon * std::sqrt(whole(norm) * norm) + recurrence_.noise);
  }
  // The least square whose tolerance is still above the rounding of the largest.
  [[nodiscard]] double least_square(double norm) const {
    return norm > 0 ? abs2(rounding(norm) / residual_tolerance(n_, tol_)) / whole(norm) : 0;
  }

  Recurrence recurrence_;
  Index n_;
  double tol_;
};

}  // namespace isodiag::detail
