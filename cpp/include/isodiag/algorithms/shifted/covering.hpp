// All eigenvalues of a Hankel or Toeplitz matrix in O(n^2 log^2 n) operations and O(n) memory, by
// covering its spectrum with patches (patch.hpp).
//
// The first patch works on the matrix itself. Then they go in rounds, whose size depends only on
// the values that are left, and whose results are merged in a fixed order; so the threads do not
// change the bits. It gives up when rounds stop finding values, and sooner if it has a budget.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/shifted/factorization.hpp"
#include "isodiag/algorithms/shifted/found.hpp"
#include "isodiag/algorithms/shifted/inverse.hpp"
#include "isodiag/algorithms/shifted/patch.hpp"
#include "isodiag/algorithms/shifted/shift_choice.hpp"
#include "isodiag/algorithms/shifted/square_series.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"

namespace isodiag::detail {

class Covering {
 public:
  Covering(const SquareSeries& a, Context& context)
      : a_(&a),
        found_(a, context),
        target_(allowed_error(a.order(), context.options().tol) / 2 * a.norm()),
        is_hurried_(context.budget().is_limited()),
        context_(&context) {}

  EstimatedPairs run() && {
    const Index n = a_->order();
    context_->begin_stage(0.95);
    std::vector<Patch> patches{outer_patch()};
    merge(patches);
    if (is_hurried_ && a_->is_hankel() && found_.count() < n) require_resolved_core();
    for (int idle = 0; found_.count() < n;) {
      const Index left = n - found_.count();
      const Index share = a_->is_hankel() ? 2 : 1;
      const Index rounds = left / (6 * patch_steps * share * (a_->is_real() ? 2 : 1));
      const Index wanted = std::min(2 + 2 * rounds, 16 / share) / (left < 600 ? share : 1);
      patches =
          search(choose_shifts(*a_, patches, found_.values(), wanted, idle > 0, context_->random()),
                 a_->is_hankel(), idle > 0);
      merge(patches);
      idle = left - (n - found_.count()) > std::min<Index>(4, left / 50) ? 0 : idle + 1;
      const Index most_steps = (is_hurried_ ? 1 : 4) * (8 * found_.count() + 30 * patch_steps);
      if (idle > (is_hurried_ ? 4 : 12) || steps_ > most_steps) throw inseparable_values();
    }
    return std::move(found_).conclude(target_);
  }

 private:
  static constexpr Index patch_steps = 128;

  // The residual that a pair may have. Without vectors, that is one which should pass the last
  // check. The check needs all the values, so here all are taken to be as near as the nearest.
  [[nodiscard]] double allowance(double gap) const {
    const Index n = a_->order();
    const double crowd = found_.mean_condition() * static_cast<double>(n);
    double allowed = std::min(std::sqrt(target_ * gap / crowd), 1e-6 * gap);
    if (context_->options().vectors)
      allowed = std::min(allowed, 0.8 * allowed_residual(n) / root(n) * a_->norm());
    return std::max(allowed,
                    std::min(target_, std::max(1e-6 * gap, rounding_error(n) * a_->norm())));
  }

  Patch search_with(std::optional<Complex> shift, const PatchSearch::Apply& apply, Index steps,
                    Context& context) const {
    return PatchSearch(
               *a_, shift, [this](double gap) { return allowance(gap); }, context)
        .run(apply, found_.start(), steps);
  }

  Patch outer_patch() {
    Operator<Complex> op = a_->make_operator();
    const auto apply = [&](Vector<Complex>& x) {
      const Vector<Complex> given = x;
      op.apply(plain, given.data(), x.data(), *context_, op.scale());
    };
    Context quiet = context_->quiet();
    Patch patch = search_with({}, apply, std::min<Index>(100, a_->order() / 4 + 24), quiet);
    if (patch.is_exhausted) throw inseparable_values();
    return patch;
  }

  // A smooth series crowds its eigenvalues at zero, where the patches would otherwise come last.
  void require_resolved_core() {
    const Index before = found_.count();
    std::vector<Patch> patches =
        search({{.place = Complex(6e-10, 8e-10) * a_->norm(), .radius = 0}}, false, true);
    merge(patches);
    if (found_.count() == before) throw inseparable_values();
  }

  void merge(std::vector<Patch>& patches) {
    for (Patch& patch : patches) {
      for (const CheckedPair& pair : std::exchange(patch.pairs, {})) found_.add(pair);
      steps_ += patch.steps;
      if (is_hurried_ && patch.least_gap < 1e-10 * a_->norm()) throw inseparable_values();
      context_->advance(found_.count(), a_->order());
    }
  }

  // `has_opposites` adds the patches at the opposite shifts, which need no factors of their own.
  std::vector<Patch> search(std::vector<Shift> shifts, bool has_opposites, bool is_careful) {
    const Index count = std::ssize(shifts);
    std::vector<ShiftedFactors> factors(count);
    for_each_alone(count, [&](Index i, Context& own) {
      factors[i] = factor_shifted(*a_, shifts[i].place, Pivoting::none, own);
      // Whole regions can be unlucky, such as the inside of a circulant's spectrum.
      if (!factors[i] && is_careful && !(is_hurried_ && a_->is_hankel()))
        factors[i] = factor_shifted(*a_, shifts[i].place, Pivoting::partial, own);
    });
    for (Index i = 0; has_opposites && i < count; ++i)
      shifts.push_back({.place = -shifts[i].place, .radius = shifts[i].radius, .sign = -1});
    const Index steps = std::min(patch_steps, 24 + 3 * (a_->order() - found_.count()));
    std::vector<Patch> patches(shifts.size());
    // By which the recurrence magnifies the errors of the solves.
    const double margin = context_->options().vectors ? 300 : 30;
    for_each_alone(std::ssize(shifts), [&](Index i, Context& own) {
      const Shift& shift = shifts[i];
      if (!factors[i % count]) return;
      ShiftedInverse inverse(*a_, factors[i % count], shift.place, shift.sign);
      const double wanted = is_careful ? 0 : allowance(shift.radius / 10) / (margin * a_->norm());
      inverse.aim_at(std::max(2 * epsilon, wanted), own);
      const auto apply = [&](Vector<Complex>& x) { inverse.apply(x, own); };
      patches[i] = search_with(shift.place, apply, steps, own);
    });
    context_->info().restarts += std::ssize(shifts);
    return patches;
  }

  // Calls job(i, a context with one thread) for each i.
  void for_each_alone(Index count, const std::function<void(Index, Context&)>& job) {
    const std::uint64_t seed = context_->random().bits();
    const bool vectors = context_->options().vectors;
    std::vector<Info> reports(count);
    context_->for_long_pieces(count, 1, [&](Index i, Index /*one*/, const auto& checkpoint) {
      Context own({.vectors = vectors, .workers = 1, .seed = seed + i, .poll = checkpoint});
      job(i, own);
      reports[i] = own.info();
    });
    for (const Info& report : reports) {
      context_->info().products += report.products;
      context_->info().sweeps += report.sweeps;
      context_->info().reorthogonalizations += report.reorthogonalizations;
    }
  }

  const SquareSeries* a_;
  FoundPairs found_;
  double target_;  // For the error of a value, over its condition number.
  bool is_hurried_;
  Context* context_;
  Index steps_ = 0;
};

}  // namespace isodiag::detail
