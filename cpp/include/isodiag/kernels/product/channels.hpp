// An array over some levels as one sequence for each channel, and the transforms of those.
//
// The moving axes are laid end to end with the extents of the data, and zeros fill what a smaller
// array leaves. The sum of a row's and a column's place then never carries from one axis into the
// next. So a convolution in any number of dimensions is a plain one, and is padded only once.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/fft/fft_plan.hpp"
#include "isodiag/kernels/product/levels.hpp"

namespace isodiag::detail {

// Where the entries of an array go. Its extents are those of one side, or of the data; then the
// channels are in pairs, with the rows' changing slowest. Some axis must move.
struct Packing {
  // Entries `step` apart in the array, which are neighbours in the sequence. Zeros follow to `end`.
  struct Run {
    Index in_array;
    Index in_sequence;
    Index size;
    Index end;
  };
  static constexpr Index longest_run = 128;

  template <class Scalar>
  Packing(const Levels& levels, const Extents& extents, const FftPlan<Scalar>& plan)
      : Packing(levels, extents) {
    if (levels.line() == 0 || plan.cols() % levels.line() != 0 || runs.empty()) return;
    occupied.resize(plan.cols() / lane_count);
    for (const Run& run : runs) {
      const Index first = run.in_sequence % plan.cols();
      std::fill(occupied.begin() + first / lane_count,
                occupied.begin() + ceil_div(first + run.size, lane_count), 1);
    }
  }

  Packing(const Levels& levels, const Extents& extents) : length(count_of(extents)) {
    if (levels.axes() == 1) return;
    std::vector<Stride> across;
    std::vector<Stride> in_array;
    std::vector<Stride> in_sequence;
    Index stride = length;
    Index place = levels.length();
    for (Index axis = 0, row_axes = 0; axis < levels.axes(); ++axis) {
      const Stride own{extents[axis], stride /= extents[axis]};
      if (levels.moves(axis)) {
        in_array.push_back(own);
        in_sequence.push_back({own.size, place /= levels.shape()[axis]});
      } else {
        across.insert(levels.extents(0)[axis] > 1 ? across.begin() + row_axes++ : across.end(),
                      own);
      }
    }
    channels = offsets_of(across);
    cut_into_runs(in_array, in_sequence);
  }

  std::vector<Index> channels{0};  // Where each starts in the array.
  std::vector<Run> runs;           // None if the array is the one sequence.
  Index step = 1;
  Index length;                // Of a sequence, up to its last entry.
  std::vector<char> occupied;  // The columns of the plan's grid, as it takes them.

 private:
  void cut_into_runs(std::vector<Stride> in_array, std::vector<Stride> in_sequence) {
    const Index line = in_array.back().size;
    step = in_array.back().step;
    in_array.pop_back();
    in_sequence.pop_back();
    const std::vector<Index> from = offsets_of(in_array);
    const std::vector<Index> to = offsets_of(in_sequence);
    length = to.back() + line;
    if (channels.size() == 1 && from == to) return;
    for (Index i = 0; i < std::ssize(from); ++i) {
      for (Index first = 0; first < line; first += longest_run) {
        if (!runs.empty()) runs.back().end = to[i] + first;
        runs.push_back(
            {from[i] + first * step, to[i] + first, std::min(longest_run, line - first), length});
      }
    }
  }
};

// A grid for each channel. The plan must outlive it.
template <class Scalar>
class Channels {
 public:
  using Grid = typename FftPlan<Scalar>::Scratch;

  Channels(const FftPlan<Scalar>& plan, Index count) : plan_(&plan) {
    for (Index c = 0; c < count; ++c) grids_.push_back(plan.make_grid());
  }

  [[nodiscard]] Index count() const { return std::ssize(grids_); }
  Grid& operator[](Index channel) { return grids_[channel]; }
  const Grid& operator[](Index channel) const { return grids_[channel]; }

  // The first step of each channel's transform.
  void load(const Packing& packing, const Scalar* x, bool conjugate, Context& context) {
    const Index stride = make_room(packing);
    for_runs(packing, context, [&](const Packing::Run& run, Index in_array, Scalar* sequence) {
      for (Index t = 0; t < run.size; ++t) sequence[t] = x[in_array + t * packing.step];
      std::fill(sequence + run.size, sequence + (run.end - run.in_sequence), Scalar(0));
    });
    const Scalar* from = packing.runs.empty() ? x : sequences_.data();
    for_channels(context, [&](Index c, Context& inner) {
      plan_->transform_columns(from + c * stride, packing.length, conjugate, grids_[c], inner,
                               packing.occupied);
    });
  }

  // The last step of the way back.
  void store(const Packing& packing, Scalar* y, bool conjugate, double factor, Context& context) {
    const Index stride = make_room(packing);
    Scalar* to = packing.runs.empty() ? y : sequences_.data();
    for_channels(context, [&](Index c, Context& inner) {
      plan_->restore_columns(grids_[c], to + c * stride, packing.length, conjugate, factor, inner,
                             packing.occupied);
    });
    for_runs(packing, context, [&](const Packing::Run& run, Index in_array, Scalar* sequence) {
      for (Index t = 0; t < run.size; ++t) y[in_array + t * packing.step] = sequence[t];
    });
  }

  // Frees what only loading and storing need.
  void shrink() {
    sequences_ = {};
    room_ = 0;
  }

 private:
  // A power of two would collide in the cache.
  static Index stride_of(const Packing& packing) { return round_up(packing.length, 16) + 8; }

  Index make_room(const Packing& packing) {
    const Index size = packing.runs.empty() ? 0 : count() * stride_of(packing);
    if (size > room_) {
      shrink();
      sequences_ = Buffer<Scalar>(size);
      room_ = size;
    }
    return stride_of(packing);
  }

  // Calls body(run, its place in the array, its place among the sequences), in tiles that stay in
  // the cache while they are transposed.
  template <class Body>
  void for_runs(const Packing& packing, Context& context, const Body& body) {
    if (packing.runs.empty()) return;
    const Index width = std::min<Index>(count(), 16);
    const Index across = ceil_div(count(), width);
    const Index grain = ceil_div(16384, width * packing.runs[0].size);
    context.for_pieces(std::ssize(packing.runs) * across, grain, [&](Index first, Index tiles) {
      for (Index tile = first; tile < first + tiles; ++tile) {
        const Packing::Run& run = packing.runs[tile / across];
        const Index begin = tile % across * width;
        for (Index c = begin; c < std::min(begin + width, count()); ++c) {
          body(run, packing.channels[c] + run.in_array,
               &sequences_[c * stride_of(packing) + run.in_sequence]);
        }
      }
    });
  }

  // Many short transforms are shared out whole; others are threaded inside.
  template <class Body>
  void for_channels(Context& context, const Body& body) {
    if (plan_->points() > 32768 || (count() < 8 && plan_->points() >= 4096) || count() == 1) {
      for (Index c = 0; c < count(); ++c) body(c, context);
      return;
    }
    context.for_pieces(count(), ceil_div(2048, plan_->points()), [&](Index first, Index size) {
      Context serial({.workers = 1});
      for (Index c = first; c < first + size; ++c) body(c, serial);
    });
  }

  const FftPlan<Scalar>* plan_;
  std::vector<Grid> grids_;
  Buffer<Scalar> sequences_;
  Index room_ = 0;
};

}  // namespace isodiag::detail
