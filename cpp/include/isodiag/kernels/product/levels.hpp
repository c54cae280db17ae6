// The shape of a multilevel Hankel matrix, whose entry (i, j) is x[i + j] for multi-indices in C
// order: i runs over the window, and j over the window's places in the array x.
//
// An axis "moves" if both i and j vary along it. Any other only tells channels apart: those of the
// rows if the window covers it, and those of the columns if the window is one entry wide.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag {

// The sizes of an array, one for each axis.
using Extents = std::vector<Index>;

namespace detail {

// An axis of some box within an array.
struct Stride {
  Index size;
  Index step;
};

// Those of all the points of a box, in C order.
inline std::vector<Index> offsets_of(const std::vector<Stride>& box) {
  std::vector<Index> offsets{0};
  for (Index axis = std::ssize(box) - 1; axis >= 0; --axis) {
    const Index known = std::ssize(offsets);
    offsets.resize(known * box[axis].size);
    for (Index i = known; i < std::ssize(offsets); ++i)
      offsets[i] = offsets[i - known] + box[axis].step;
  }
  return offsets;
}

inline Index count_of(const Extents& extents) {
  Index count = 1;
  for (const Index extent : extents) count *= extent;
  return count;
}

inline void require_shape(const Extents& shape, Index size) {
  require(!shape.empty(), "the shape needs at least one axis");
  for (std::size_t axis = 0; axis < shape.size(); ++axis) {
    if (shape[axis] < 1) {
      throw std::invalid_argument("the data are empty along axis " + std::to_string(axis));
    }
    size = size % shape[axis] == 0 ? size / shape[axis] : 0;
  }
  require(size == 1, "the shape does not match the number of entries");
}

// Side 0 is that of the rows, and side 1 that of the columns.
class Levels {
 public:
  // Those of a plain Hankel matrix.
  Levels(Index length, Index rows) : Levels(length, {length}, {rows}) {}

  Levels(Index size, Extents shape, Extents window)
      : shape_(std::move(shape)), extents_{std::move(window), shape_} {
    require_shape(shape_, size);
    require(extents_[0].size() == shape_.size(), "the window needs one entry for each axis");
    for (Index axis = 0; axis < axes(); ++axis) {
      if (extents_[0][axis] < 1 || extents_[0][axis] > shape_[axis]) {
        throw std::invalid_argument("the window must lie between 1 and the extent along axis " +
                                    std::to_string(axis));
      }
      extents_[1][axis] -= extents_[0][axis] - 1;
      for (const int side : {0, 1}) {
        counts_[side] *= extents_[side][axis];
        if (!moves(axis)) channels_[side] *= extents_[side][axis];
      }
      if (!moves(axis)) continue;
      if (length_ > 1) line_ = shape_[axis];
      length_ *= shape_[axis];
    }
  }

  [[nodiscard]] Index axes() const { return std::ssize(shape_); }
  [[nodiscard]] const Extents& shape() const { return shape_; }
  [[nodiscard]] const Extents& extents(int side) const { return extents_[side]; }
  [[nodiscard]] Index count(int side) const { return counts_[side]; }
  [[nodiscard]] Index channels(int side) const { return channels_[side]; }
  // The entries of x for one pair of channels.
  [[nodiscard]] Index length() const { return length_; }
  // The extent of the last axis that moves, if several do; and otherwise zero.
  [[nodiscard]] Index line() const { return line_; }
  [[nodiscard]] Index size() const { return length_ * channels_[0] * channels_[1]; }
  [[nodiscard]] bool moves(Index axis) const {
    return extents_[0][axis] > 1 && extents_[0][axis] < shape_[axis];
  }

  friend bool operator==(const Levels&, const Levels&) = default;

  // The box in x over which this side's index runs.
  [[nodiscard]] std::vector<Stride> box(int side) const {
    std::vector<Stride> strides(axes());
    for (Index axis = axes() - 1, step = 1; axis >= 0; step *= shape_[axis--]) {
      strides[axis] = {extents_[side][axis], step};
    }
    return strides;
  }

  // Where in x this row or column starts.
  [[nodiscard]] Index offset(int side, Index index) const {
    Index sum = 0;
    for (Index axis = axes() - 1, step = 1; axis >= 0; step *= shape_[axis--]) {
      sum += index % extents_[side][axis] * step;
      index /= extents_[side][axis];
    }
    return sum;
  }

  // How many of this side's indices in a row are neighbours in x, and the axes before theirs.
  [[nodiscard]] std::pair<Index, Index> run(int side) const {
    Index axis = axes() - 1;
    Index size = extents_[side][axis];
    while (axis > 0 && extents_[side][axis] == shape_[axis]) size *= extents_[side][--axis];
    return {size, axis};
  }

  // The sum of term(t) over the entries of the matrix, where t is an entry's place in x.
  template <class Value, class Term>
  [[nodiscard]] Value sum_over_entries(const Term& term, Index axis = 0, Index before = 0) const {
    const Index extent = shape_[axis];
    const Index most = std::min(extents_[0][axis], extents_[1][axis]);
    Value sum = 0;
    for (Index t = 0; t < extent; ++t) {
      const Index at = before * extent + t;
      sum += static_cast<double>(std::min({t + 1, extent - t, most})) *
             (axis + 1 < axes() ? sum_over_entries<Value>(term, axis + 1, at) : term(at));
    }
    return sum;
  }

  // Shorter transforms would be mostly padding.
  [[nodiscard]] bool suits_transforms() const { return length_ >= 32; }

  // The work of a product by direct sums, and whether that beats transforms. Short runs are slow.
  [[nodiscard]] double direct_work() const {
    const double work = static_cast<double>(count(0)) * static_cast<double>(count(1));
    return std::max(run(0).first, run(1).first) < 16 ? 4 * work : work;
  }
  [[nodiscard]] bool is_direct(Index parts) const {
    const Index shorter = std::min(count(0) / channels(0), count(1) / channels(1));
    const double slowness = direct_work() / static_cast<double>(count(0)) / count(1);
    const Index pairs = channels(0) * channels(1);
    return !suits_transforms() ||
           slowness * static_cast<double>(parts * shorter * pairs) <=
               static_cast<double>(15 * (channels(0) + channels(1)) + 2 * pairs);
  }

  // The work of a product, where a plain Hankel matrix has N log2(N).
  [[nodiscard]] double work(Index parts) const {
    if (is_direct(parts)) return direct_work() * static_cast<double>(parts) / 2;
    const auto points = static_cast<double>(length_);
    const auto transforms = static_cast<double>(channels(0) + channels(1));
    return points * transforms * (std::log2(points) / 2 + 1) + static_cast<double>(size());
  }

 private:
  Extents shape_;
  std::array<Extents, 2> extents_;
  std::array<Index, 2> counts_{1, 1};
  std::array<Index, 2> channels_{1, 1};
  Index length_ = 1;
  Index line_ = 0;
};

}  // namespace detail
}  // namespace isodiag
