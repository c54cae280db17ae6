// All eigenvalues of a periodic band of order n, as the roots of its determinant, by the iteration
// of Aberth, "Iteration Methods for Finding All Zeros of a Polynomial Simultaneously":
//
//   z_i -= 1 / (growth(z_i) - sum over j != i of 1 / (z_i - z_j)),
//
// where growth is the determinant's logarithmic derivative. A sweep takes O(n^2) operations, and
// about five are needed if the values start from those of half the order, each split in two.
//
// If the z_j are the eigenvalues, the growth at any point is the sum of 1 / (point - z_j). That is
// checked on a small circle round each, with the entries moved by a rounding error. It fails where
// a value is wrong, doubled or missing, and within the reach of rounding from a multiple one. So
// the radius at which it first holds measures the error.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/algorithms/aberth/band_symbol.hpp"
#include "isodiag/algorithms/aberth/elimination.hpp"
#include "isodiag/algorithms/aberth/widom.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

class AberthIteration {
 public:
  // The largest entry of the symbol must be about one.
  AberthIteration(const BandSymbol& symbol, Context& context)
      : symbol_(&symbol),
        size_(symbol.entries.norm() / root(symbol.period())),
        bound_(1.01 * symbol.entries.cwiseAbs().rowwise().sum().maxCoeff()),
        uses_roots_(symbol.period() == 1 && symbol.lower > 0 && symbol.upper() > 0),
        context_(&context) {}

  // The values of so many blocks, and their errors.
  std::pair<Vector<Complex>, Vector<double>> solve(Index blocks) && {
    total_ = blocks * symbol_->period();
    start(blocks);
    for (Index i = 0; i < n_; ++i) size_ = std::max(size_, std::sqrt(abs2(value(i))));
    double radius = allowed_error(n_) / 2 * size_;
    const double accuracy = epsilon * size_;
    std::vector<Index> open = everything();
    iterate(open, accuracy, 1);
    open = doubted(open, radius, 1);
    if (!open.empty()) {
      // Elimination is slower, but has no trouble with roots that are graded or close.
      uses_roots_ = false;
      for (const Index i : open) set_value(i, value(i) + radius * context_->random().direction());
      iterate(open, accuracy, 1);
      open = doubted(open, radius, 1);
    }
    const bool is_degenerate = std::ssize(open) > std::max<Index>(8, n_ / 4);
    if (is_degenerate && context_->budget().is_limited()) throw failure();
    Vector<double> errors = Vector<double>::Constant(n_, radius);
    const std::vector<Index> unsure = open;
    while (!open.empty()) {
      radius *= 4;
      if (radius > 16 * size_) throw failure();
      for (const Index i : open) errors[i] = 2 * radius;
      open = doubted(open, radius, 3);
    }
    Vector<Complex> values(n_);
    for (Index i = 0; i < n_; ++i) {
      values[i] = value(i);
      if (crowding_[i] * errors[i] > 0.01) errors[i] *= 4;
    }
    // In a cluster, one check can hold by chance. So its members share their errors.
    const Vector<double> own = errors;
    for (const Index j : unsure) {
      for (Index i = 0; i < n_; ++i) {
        if (abs2(values[i] - values[j]) <= abs2(own[j])) errors[i] = std::max(errors[i], own[j]);
      }
      context_->poll();
    }
    return {std::move(values), std::move(errors)};
  }

 private:
  // The sums of 1 / (point - z_j) and of its square, without a z_j that is the point.
  struct Pull {
    Complex first;
    Complex second;
  };
  struct Probe {
    Complex point;
    Complex misfit = 0;   // The growth less the pull.
    double crowding = 0;  // About one over the distance to the nearest other value.
  };

  static ConvergenceError failure() {
    return ConvergenceError(
        "Aberth's iteration did not settle, as too many eigenvalues are repeated or sensitive to "
        "the entries; use method='auto'");
  }

  [[nodiscard]] Complex value(Index i) const { return {real_[i], imag_[i]}; }
  void set_value(Index i, Complex z) {
    real_[i] = z.real();
    imag_[i] = z.imag();
  }
  [[nodiscard]] std::vector<Index> everything() const {
    std::vector<Index> all(n_);
    std::iota(all.begin(), all.end(), 0);
    return all;
  }
  // Puts the values near those of so many blocks.
  void start(Index blocks) {
    const Index n = blocks * symbol_->period();
    Vector<Complex> guesses(n);
    Matrix<Complex> roots = Matrix<Complex>::Zero(uses_roots_ ? symbol_->width() : 0, n);
    if (blocks == 1) {
      for (Complex& guess : guesses) guess = size_ * context_->random().direction();
    } else {
      // That at the end of a curve. Values that start much closer take many sweeps to part.
      const double least_spacing = 4 * size_ / abs2(static_cast<double>(n));
      start((blocks + 1) / 2);
      iterate(everything(), least_spacing / 200, 1e-3);
      std::vector<Complex> spacings(n_);
      context_->for_pieces(n_, 64, [&](Index begin, Index count) {
        // On a line of even steps h, the second sum is pi^2 / (3 h^2).
        for (Index i = begin; i < begin + count; ++i)
          spacings[i] = std::sqrt(3.3 / (pull_at(value(i)).second + 1 / abs2(size_)));
      });
      for (Index i = 0; i < n; ++i) {
        // Without the twist, the values of a real matrix could neither leave the axis nor reach it.
        const Complex twist = (i % 2 == 0 ? 1.0 : -1.0) + 0.2 * context_->random().direction();
        const Complex spacing = spacings[i / 2];
        guesses[i] = value(i / 2) + twist * (spacing + least_spacing * phase(spacing)) / 4.0;
        roots.col(i) = roots_.col(i / 2);
      }
    }
    n_ = n;
    crowding_.assign(n, 0);
    roots_ = std::move(roots);
    for (auto* part : {&real_, &imag_}) part->assign(round_up(n, lane_count), 1e100);
    for (Index i = 0; i < n; ++i) set_value(i, guesses[i]);
  }

  [[nodiscard]] Pull pull_at(Complex point) const {
    LanePoint first = LanePoint::all(0);
    LanePoint second = first;
    const LanePoint here = LanePoint::all(point);
    for (Index j = 0; j < n_; j += lane_count) {
      const Lanes x = here.real - Lanes::load_unaligned(&real_[j]);
      const Lanes y = here.imag - Lanes::load_unaligned(&imag_[j]);
      const Lanes factor = 1 / (x * x + (y * y + 1e-140));
      const LanePoint term{x * factor, y * factor};
      first = first + term;
      second = {second.real + term.real * term.real - term.imag * term.imag,
                second.imag + term.real * term.imag};
    }
    return {{xsimd::reduce_add(first.real), -xsimd::reduce_add(first.imag)},
            {xsimd::reduce_add(second.real), -2 * xsimd::reduce_add(second.imag)}};
  }

  // Fills in the probes, each of which lies near the value that `which` names.
  void measure(const BandSymbol& symbol, const Index* which, std::vector<Probe>& probes) {
    const auto count = std::ssize(probes);
    eliminations_ += uses_roots_ ? 0 : static_cast<double>(count);
    if (context_->budget().is_below(eliminations_)) {
      throw ConvergenceError("the band is too wide for Aberth's iteration to be quick");
    }
    const Index work = n_ + (uses_roots_ ? 100 : 1000) * abs2(symbol.width() + 1);
    const Index grain = round_up(1 + 40000 / work, lane_count);
    context_->for_long_pieces(count, grain, [&](Index begin, Index size, const auto& checkpoint) {
      if (uses_roots_) {
        WidomDeterminant determinant(symbol, n_);
        for (Index i = begin; i < begin + size; ++i)
          probes[i].misfit = determinant.growth(probes[i].point, roots_.col(which[i]).data());
      } else {
        BandDeterminant determinant(symbol, n_);
        for (Index first = begin; first < begin + size; first += lane_count) {
          std::vector<Complex> points(std::min(lane_count, count - first));
          for (Index i = 0; i < std::ssize(points); ++i) points[i] = probes[first + i].point;
          const auto growth = determinant.growth(points, checkpoint);
          for (Index i = 0; i < std::ssize(points); ++i) probes[first + i].misfit = growth[i];
        }
      }
      for (Index i = begin; i < begin + size; ++i) {
        const Pull pull = pull_at(probes[i].point);
        probes[i].misfit -= pull.first;
        probes[i].crowding = std::sqrt(std::sqrt(abs2(pull.second))) + 1 / size_;
      }
    });
    context_->info().recursions += count;
    work_ += static_cast<double>(count) * static_cast<double>(n_);
    const double share = work_ / (8 * abs2(static_cast<double>(total_)));
    context_->advance(static_cast<Index>(1000 * share / (0.2 + share)), 1000);
  }

  // Until the next step of each would be below `accuracy`, or the last was below this share of the
  // distance to the next value; or until rounding stops it. A share of one stands for none.
  void iterate(std::vector<Index> open, double accuracy, double share) {
    constexpr Index group = 512;
    std::vector<int> stalls(n_);
    const Index limit = 80 * n_ + 10000;
    for (Index sweep = 0, spent = 0; sweep < (share < 1 ? 60 : 200) && !open.empty(); ++sweep) {
      spent += std::ssize(open);
      if (spent > limit) throw failure();
      std::vector<Index> left;
      for (Index first = 0; first < std::ssize(open); first += group) {
        std::vector<Probe> probes(std::min(group, std::ssize(open) - first));
        for (Index j = 0; j < std::ssize(probes); ++j) probes[j].point = value(open[first + j]);
        measure(*symbol_, &open[first], probes);
        for (Index j = 0; j < std::ssize(probes); ++j) {
          const Index i = open[first + j];
          crowding_[i] = probes[j].crowding;
          const Complex step = reciprocal(probes[j].misfit);
          const double length = std::sqrt(abs2(step));
          // An exact hit gives no number. Should there be another cause, the check will find it.
          if (!(length < forever)) continue;
          const Complex next = value(i) - step;
          set_value(i, abs2(next) <= abs2(bound_) ? next : (value(i) + bound_ * phase(next)) / 2.0);
          const double relative = length * probes[j].crowding;
          stalls[i] = length < 1e-13 * size_ ? stalls[i] + 1 : 0;
          const bool is_done = length * std::min(1.0, 1e3 * relative) <= 2 * accuracy ||
                               (share < 1 && relative < 30 * share) || stalls[i] > 12;
          if (!is_done) left.push_back(i);
        }
      }
      open = std::move(left);
      ++context_->info().sweeps;
    }
  }

  // Those that fail the check at one of so many points of their circle.
  std::vector<Index> doubted(const std::vector<Index>& open, double radius, int points) {
    std::vector<bool> fails(open.size());
    for (int round = 0; round < points; ++round) {
      BandSymbol moved = *symbol_;
      for (Complex& entry : moved.entries.reshaped())
        entry *= 1 + epsilon * context_->random().uniform();
      std::vector<Probe> probes;
      probes.reserve(open.size());
      for (const Index i : open)
        probes.push_back({.point = value(i) + radius * context_->random().direction()});
      measure(moved, open.data(), probes);
      for (Index j = 0; j < std::ssize(open); ++j)
        fails[j] = fails[j] || !(abs2(4 * radius * probes[j].misfit) <= 1);
    }
    std::vector<Index> left;
    for (Index j = 0; j < std::ssize(open); ++j) {
      if (fails[j]) left.push_back(open[j]);
    }
    return left;
  }

  const BandSymbol* symbol_;
  double size_;   // About the norm, from below.
  double bound_;  // On the moduli of the values.
  bool uses_roots_;
  Context* context_;
  Index total_ = 0;
  Index n_ = 0;
  double work_ = 0;
  double eliminations_ = 0;   // The unit of its budget.
  std::vector<double> real_;  // Both are padded with values that are too far to pull.
  std::vector<double> imag_;
  std::vector<double> crowding_;  // That of each at its last step.
  Matrix<Complex> roots_;         // Those of the symbol at each value.
};

}  // namespace isodiag::detail
