// Whether the samples that are known can determine those in the gaps. An array `known` is one at
// each of them, and zero in the gaps.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/spectrum.hpp"
#include "isodiag/signal/trajectory/triplets.hpp"

namespace isodiag::detail {

// The known samples of the channels, each as its place in a matrix with a column for each channel.
class KnownPlaces {
 public:
  KnownPlaces(const Vector<double>& known, const Frame& frame)
      : lengths_(frame.lengths()), length_(count_of(lengths_)), channels_(frame.size() / length_) {
    const Matrix<double> lines = frame.by_channel(known);
    for (Index i = 0; i < lines.size(); ++i)
      if (lines(i) != 0) places_.push_back(i);
  }

  // Leaves out samples off a lattice, if they are too few to choose among k aliases.
  void drop_strays(Index k) {
    std::vector<Index> periods(lengths_.size());
    for (Index axis = 0; axis < std::ssize(lengths_); ++axis) periods[axis] = usual_step(axis);
    for (Index axis = 0; axis < std::ssize(lengths_); ++axis) {
      const Index period = periods[axis];
      if (period == 1) continue;
      const Along along(lengths_, axis);
      const auto bin = [&](Index place) {
        return place / length_ * period + coordinate(place, along) % period;
      };
      std::vector<Index> counts(channels_ * period);
      for (const Index place : places_) ++counts[bin(place)];
      std::vector<Index> usual;
      for (auto first = counts.begin(); first != counts.end(); first += period)
        usual.push_back(std::max_element(first, first + period) - counts.begin());
      Offsets kept;
      for (const Index place : places_)
        if (bin(place) == usual[place / length_]) kept.push_back(place);
      const Index strays = std::ssize(places_) - std::ssize(kept);
      if (strays < k && 20 * strays < std::ssize(places_)) places_ = std::move(kept);
    }
  }

  // For each moving axis, the least step along it between the samples of a channel. Those are the
  // diagonal of a triangular basis of all such steps, by Euclid's algorithm.
  [[nodiscard]] std::vector<Index> lattice_steps() const {
    const Index axes = std::ssize(lengths_);
    std::vector<std::vector<Index>> basis(axes, std::vector<Index>(axes));
    std::vector<Index> least(axes);
    std::vector<Index> step(axes);
    for (Index i = 1; i < std::ssize(places_) && std::ranges::count(least, 1) < axes; ++i) {
      if (!follows_in_channel(i)) continue;
      for (Index axis = 0; axis < axes; ++axis) step[axis] = step_to(i, Along(lengths_, axis));
      for (Index axis = 0; axis < axes; ++axis) {
        for (std::vector<Index>& row = basis[axis]; step[axis] != 0;) {
          const Index quotient = row[axis] == 0 ? 0 : step[axis] / row[axis];
          for (Index other = axis; other < axes; ++other) step[other] -= quotient * row[other];
          if (step[axis] != 0) step.swap(row);
        }
        least[axis] = std::abs(basis[axis][axis]);
      }
    }
    return least;
  }

 private:
  static Index coordinate(Index place, const Along& along) {
    return place / along.inner % along.extent;
  }
  [[nodiscard]] bool follows_in_channel(Index i) const {
    return places_[i] / length_ == places_[i - 1] / length_;
  }
  [[nodiscard]] Index step_to(Index i, const Along& along) const {
    return coordinate(places_[i], along) - coordinate(places_[i - 1], along);
  }
  [[nodiscard]] Index usual_step(Index axis) const {
    const Along along(lengths_, axis);
    std::vector<Index> counts(along.extent + 1);
    for (Index i = 1; i < std::ssize(places_); ++i)
      if (follows_in_channel(i)) ++counts[std::abs(step_to(i, along))];
    return std::max_element(counts.begin() + 1, counts.end()) - counts.begin();
  }

  Extents lengths_;
  Index length_;
  Index channels_;
  Offsets places_;
};

inline void require_known_in_each_channel(const Vector<double>& known, Index k,
                                          const Frame& frame) {
  for (const Axes& side : frame.channel_sides) {
    if (side.empty()) continue;
    const Vector<double> counts = Groups(frame.shape(), side).sums(known);
    const Index worst =
        std::min_element(counts.data(), counts.data() + counts.size()) - counts.data();
    const auto fewest = static_cast<Index>(counts[worst]);
    if (fewest >= k) continue;
    const Extents extents = extents_along(frame.shape(), side);
    std::vector<Index> place(side.size());
    for (Index i = 0; i < std::ssize(side); ++i)
      place[i] = worst / Along(extents, i).inner % extents[i];
    throw std::invalid_argument(text("channel ",
                                     side.size() > 1 ? text(place, " along axes ", side)
                                                     : text(place[0], " along axis ", side[0]),
                                     " has only ", fewest, " known samples, and k=", k,
                                     " needs at least ", k, " in each; leave it out, or lower k"));
  }
}

// Each component has its rates, and a weight for each channel of either side.
inline Index parameters_of_component(const Frame& frame) {
  return std::ssize(frame.moving) + frame.levels.channels(0) + frame.levels.channels(1) - 1;
}

// The most components for which the known samples are ample.
inline Index most_determined(const Vector<double>& known, const Frame& frame) {
  double most = energy_of(known) / static_cast<double>(2 * parameters_of_component(frame));
  for (const Axes& side : frame.channel_sides)
    most = std::min(most, Groups(frame.shape(), side).sums(known).minCoeff() / 2);
  return std::min(static_cast<Index>(most), frame.rank() - 1);
}

// Refuses a pattern of gaps that no data could fill.
inline void require_enough(const Vector<double>& known, Index k, const Frame& frame) {
  if (k == frame.rank()) {
    throw std::invalid_argument(
        text("k is ", k, ", the whole rank of the ", frame.rows(), " x ", frame.cols(),
             " trajectory matrix, so any filling would fit; lower k, or move "
             "the window toward half the extent"));
  }
  const Index needed = k * parameters_of_component(frame);
  const auto total = static_cast<Index>(energy_of(known));
  if (total < needed) {
    throw std::invalid_argument(text("x has only ", total, " known samples, and k=", k,
                                     " needs at least ", needed, "; lower k"));
  }
  require_known_in_each_channel(known, k, frame);
  KnownPlaces places(known, frame);
  places.drop_strays(k);
  const std::vector<Index> steps = places.lattice_steps();
  for (Index i = 0; i < std::ssize(steps); ++i) {
    if (steps[i] == 1) continue;
    throw std::invalid_argument(
        steps[i] > 0
            ? text("the known samples lie on or near a lattice, with a step of ", steps[i],
                   " along axis ", frame.moving[i],
                   ", so several frequencies fit them equally well; analyse them alone, or "
                   "interpolate by another method")
            : text("the known samples lie in one line across axis ", frame.moving[i],
                   ", and say nothing of the others"));
  }
}

// The sums over whole periods along an axis, with a column for each line along it.
template <class Scalar>
Matrix<Scalar> folded(const Scalar* x, const Along& along, Index period) {
  Matrix<Scalar> sums = zeros<Scalar>(period, along.lines());
  for (Index line = 0; line < along.lines(); ++line) {
    const Scalar* own = x + along.start(line);
    for (Index t = 0; t < along.extent / period * period; ++t)
      sums(t % period, line) += own[t * along.inner];
  }
  return sums;
}

// That of the gaps along the one moving axis, if some of its phases are never known.
inline Index period_of_gaps(const Vector<double>& known, const Frame& frame) {
  const Along along(frame.shape(), frame.moving[0]);
  const Vector<double> power = power_of(known, frame);
  const auto cycles = std::max_element(&power[3], &power[along.extent / 2] + 1) - power.data();
  Index least = 0;
  // The strongest frequency may be a harmonic, and lies between two of the transform's.
  for (const double multiple : {1, 2, 3}) {
    for (const double shift : {0.0, -0.5, 0.5}) {
      const auto period =
          static_cast<Index>(std::nearbyint(multiple * along.extent / (cycles + shift)));
      if (period < 2 || period > along.extent / 4 || (least > 0 && period >= least)) continue;
      if (folded(known.data(), along, period).minCoeff() == 0) least = period;
    }
  }
  return least;
}

// Describes recurring gaps whose known phases the components fit whatever their values. That is so
// if as many components have the period of the gaps as there are such phases.
template <class Scalar>
std::string saturated_cycle(const Vector<double>& known, const Triplets<Scalar>& triplets) {
  const Frame& frame = triplets.frame();
  if (frame.moving.size() != 1 || frame.shape()[frame.moving[0]] < 8) return {};
  const Index axis = frame.moving[0];
  const bool is_left = frame.window()[axis] > frame.places()[axis];
  const Along along(is_left ? frame.window() : frame.places(), axis);
  const Index period = period_of_gaps(known, frame);
  if (period == 0 || along.extent < 2 * period) return {};
  // Each vector's share that has this period, less the share that noise would have.
  const auto repeats =
      static_cast<double>(along.extent / period);  // NOLINT(bugprone-integer-division)
  double periodic = 0;
  for (Index j = 0; j < triplets.count(); ++j) {
    const double energy =
        energy_of(folded(is_left ? triplets.left(j) : triplets.right(j), along, period));
    periodic += energy * along.extent / (abs2(repeats) * period) - 1 / repeats;
  }
  const auto count = static_cast<Index>(std::nearbyint(periodic / (1 - 1 / repeats)));
  const Matrix<double> seen = folded(known.data(), Along(frame.shape(), axis), period);
  const auto positive = [period](const double* x) {
    return std::count_if(x, x + period, [](double y) { return y > 0; });
  };
  Index fewest = period;
  for (Index c = 0; c < seen.cols(); ++c) fewest = std::min<Index>(fewest, positive(&seen(0, c)));
  const Index covered = positive(row_powers(seen).data());
  if (count <= fewest && (count < covered || covered == period)) return {};
  return text("only ", fewest, " of every ", period, " samples are known, and ", count,
              " components repeat with that period, so another filling fits them as well");
}

// The axes along which a channel runs. Without a moving one, that is the first.
inline Axes time_axes(const Frame& frame) { return frame.moving.empty() ? Axes{0} : frame.moving; }

// The longest run of missing samples along the first of those.
inline Index gap_length(const Vector<double>& known, const Frame& frame) {
  const Along along(frame.shape(), time_axes(frame)[0]);
  Index longest = 0;
  for (Index line = 0; line < along.lines(); ++line) {
    const double* own = &known[along.start(line)];
    for (Index t = 0, run = 0; t < along.extent; ++t) {
      run = own[t * along.inner] != 0 ? 0 : run + 1;
      longest = std::max(longest, run);
    }
  }
  return longest;
}

inline std::string longest_gap(const Vector<double>& known, const Frame& frame) {
  const Index axis = time_axes(frame)[0];
  return text(percentage(1 - energy_of(known) / static_cast<double>(known.size())),
              " of x is missing, and the longest gap along axis ", axis, " is ",
              gap_length(known, frame), " samples, for a window of ", frame.window()[axis]);
}

}  // namespace isodiag::detail
