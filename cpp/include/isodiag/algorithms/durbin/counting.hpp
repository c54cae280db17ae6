// How many eigenvalues lie below a shift, correctly unless one is within the accuracy contract's
// bound of it.
//
// Two counts in doubles, one on either side of the shift and farther from it than their radii,
// prove the answer if they agree. Otherwise the count is made at 106 bits or more, a fraction of
// the bound to one side, which also steps off a vanishing prediction error.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "isodiag/algorithms/durbin/shifted_toeplitz.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Whether an eigenvalue that equals the shift is counted.
enum class Ties : std::uint8_t { excluded, included };

template <class Scalar>
std::vector<Index> count_below(ShiftedToeplitz<Scalar>& t, const Vector<double>& shifts, Ties ties,
                               Context& context, int attempt_limit = 16) {
  const Index n = t.size();
  std::vector<Index> counts(shifts.size(), -1);
  std::vector<Index> pending;
  for (Index i = 0; i < shifts.size(); ++i) {
    if (shifts[i] > t.highest() || (shifts[i] == t.highest() && ties == Ties::included)) {
      counts[i] = n;
    } else if (shifts[i] <= t.lowest()) {
      counts[i] = 0;
    } else {
      pending.push_back(i);
    }
  }

  Matrix<Scalar> none;
  // Counts at each pending shift plus each offset; settle(i, its counts) records what they prove.
  const auto attempt = [&](const std::vector<double>& offsets, Precision precision,
                           const auto& settle) {
    constexpr Index batch = 64;
    for (Index first = 0; first < std::ssize(pending); first += batch) {
      const Index size = std::min(batch, std::ssize(pending) - first);
      std::vector<double> trials;
      for (Index i = first; i < first + size; ++i) {
        for (const double offset : offsets) trials.push_back(shifts[pending[i]] + offset);
      }
      const std::vector<Count> results = t.count(trials, precision, none);
      for (Index i = 0; i < size; ++i) settle(pending[first + i], &results[i * offsets.size()]);
      context.advance(first + size, std::ssize(pending));
    }
    std::erase_if(pending, [&](Index i) { return counts[i] >= 0; });
    context.begin_stage(0.5);
  };

  // A small part of the mean gap; then closer, for an eigenvalue in between, and farther, for radii
  // that were too wide.
  context.begin_stage(0.8);
  for (const double share : {1e-3, 3e-5, 3e-2}) {
    const double distance = share * t.norm() / static_cast<double>(n);
    attempt({-distance, distance}, Precision::plain_double, [&](Index i, const Count* pair) {
      const bool is_sure = std::max(pair[0].radius, pair[1].radius) < distance;
      if (is_sure && pair[0].below == pair[1].below) counts[i] = pair[0].below;
    });
  }

  const double bound = allowed_error(n, context.options().tol) * t.norm();
  for (int round = 0; !pending.empty(); ++round) {
    if (round == attempt_limit) {
      throw ConvergenceError(
          "Durbin's recursion is unstable at this shift even in 159-bit arithmetic; loosen tol, or "
          "use another method");
    }
    const double step = bound * (0.5 + 0.1 * context.random().uniform());
    attempt({ties == Ties::included ? step : -step},
            round == 0 ? Precision::double_double : Precision::triple_double,
            [&](Index i, const Count* result) {
              if (result->radius < bound / 3) counts[i] = result->below;
            });
  }
  return counts;
}

}  // namespace isodiag::detail
