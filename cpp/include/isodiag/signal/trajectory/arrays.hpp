// Arrays with any number of axes, held flat in C order: lines along an axis, parts, other orders of
// the axes, and sums over some of them.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/product/levels.hpp"

namespace isodiag::detail {

using Axes = std::vector<Index>;
// Positions in a flat array.
using Offsets = std::vector<Index>;

inline bool contains(const std::vector<Index>& set, Index member) {
  return std::ranges::find(set, member) != set.end();
}

inline std::vector<Index> first_numbers(Index count) { return offsets_of({{count, 1}}); }

inline std::vector<Index> concatenated(std::vector<Index> first, const std::vector<Index>& second) {
  for (const Index member : second) first.push_back(member);
  return first;
}

// The numbers below `count` that are not in the set.
inline std::vector<Index> others_than(const std::vector<Index>& set, Index count) {
  std::vector<Index> others;
  for (Index number = 0; number < count; ++number)
    if (!contains(set, number)) others.push_back(number);
  return others;
}

inline Extents extents_along(const Extents& shape, const Axes& axes) {
  Extents extents;
  for (const Index axis : axes) extents.push_back(shape[axis]);
  return extents;
}

// An array as three axes: those before one axis, that axis, and those after it.
struct Along {
  Along(const Extents& shape, Index axis) : extent(shape[axis]) {
    for (Index other = 0; other < std::ssize(shape); ++other)
      if (other != axis) (other < axis ? outer : inner) *= shape[other];
  }

  [[nodiscard]] Index lines() const { return outer * inner; }
  // Where a line starts. Its entries are `inner` apart.
  [[nodiscard]] Index start(Index line) const {
    return line / inner * extent * inner + line % inner;
  }

  Index outer = 1;
  Index extent;
  Index inner = 1;
};

// Those of the part of an array that has these extents and starts at this place.
inline Offsets places_of_part(const Extents& shape, const Extents& part, Index first = 0) {
  std::vector<Stride> box(shape.size());
  for (Index axis = 0; axis < std::ssize(shape); ++axis)
    box[axis] = {part[axis], Along(shape, axis).inner};
  Offsets places = offsets_of(box);
  for (Index& place : places) place += first;
  return places;
}

// Those of an array's entries, when its axes are taken in this order.
inline Offsets places_in_order(const Extents& shape, const Axes& order) {
  std::vector<Stride> box;
  for (const Index axis : order) box.push_back({shape[axis], Along(shape, axis).inner});
  return offsets_of(box);
}

template <class Scalar>
Vector<Scalar> gathered(const Scalar* x, const Offsets& places) {
  Vector<Scalar> part(std::ssize(places));
  for (Index i = 0; i < part.size(); ++i) part[i] = x[places[i]];
  return part;
}

template <class Scalar>
Matrix<Scalar> gathered_rows(const ConstMatrixRef<Scalar>& x, const Offsets& places) {
  Matrix<Scalar> part(std::ssize(places), x.cols());
  for (Index c = 0; c < x.cols(); ++c)
    for (Index i = 0; i < part.rows(); ++i) part(i, c) = x.data()[c * x.outerStride() + places[i]];
  return part;
}

template <class Scalar>
void scatter(const Scalar* part, const Offsets& places, Scalar* x) {
  for (Index i = 0; i < std::ssize(places); ++i) x[places[i]] = part[i];
}

template <class Scalar>
Vector<Scalar> vector_of(const Scalar* x, Index size) {
  Vector<Scalar> copy(size);
  std::copy_n(x, size, copy.data());
  return copy;
}

template <class Scalar>
Matrix<Scalar> matrix_of(const Scalar* x, Index rows, Index cols) {
  Matrix<Scalar> copy(rows, cols);
  std::copy_n(x, copy.size(), copy.data());
  return copy;
}

// x + factor y
template <class Scalar>
Vector<Scalar> added(Vector<Scalar> x, double factor, const Vector<Scalar>& y) {
  for (Index i = 0; i < x.size(); ++i) x[i] += factor * y[i];
  return x;
}
template <class Scalar>
Vector<Scalar> difference(Vector<Scalar> x, const Vector<Scalar>& y) {
  return added(std::move(x), -1, y);
}
template <class Scalar>
Vector<Scalar> scaled(Vector<Scalar> x, double factor) {
  for (Index i = 0; i < x.size(); ++i) x[i] *= factor;
  return x;
}

template <class Scalar>
Vector<double> squared_moduli(const Scalar* x, Index size) {
  Vector<double> squares(size);
  for (Index i = 0; i < size; ++i) squares[i] = abs2(x[i]);
  return squares;
}

// That of entries of order one.
template <class Scalar>
double largest_modulus(const Scalar* x, Index size) {
  double square = 0;
  for (Index i = 0; i < size; ++i) square = std::max(square, abs2(x[i]));
  return std::sqrt(square);
}
template <class Dense>
double largest_modulus(const Dense& x) {
  return largest_modulus(x.data(), x.size());
}

// A power of two, over which the entries may be squared freely.
template <class Dense>
double size_of(const Dense& x) {
  return binary_scale(largest_part(x.data(), x.size()));
}

// The sum of term(i) for i in a range, by halves. In a long sum of nearly equal terms, the rounding
// errors would otherwise all have one sign.
template <class Term>
auto pairwise_sum(Index first, Index count, const Term& term) -> decltype(term(first)) {
  if (count > 64) {
    const Index half = count / 2;
    return pairwise_sum(first, half, term) + pairwise_sum(first + half, count - half, term);
  }
  std::array<decltype(term(first)), 4> sums{};
  const Index end = first + count;
  for (; first + 4 <= end; first += 4) {
    sums[0] += term(first);
    sums[1] += term(first + 1);
    sums[2] += term(first + 2);
    sums[3] += term(first + 3);
  }
  for (; first < end; ++first) sums[0] += term(first);
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

template <class Scalar>
Scalar sum_of(const Scalar* x, Index size) {
  return pairwise_sum(0, size, [x](Index i) { return x[i]; });
}

template <class Scalar>
double energy_of(const Scalar* x, Index size) {
  const auto* all = reinterpret_cast<const double*>(x);
  return pairwise_sum(0, parts<Scalar> * size, [all](Index i) { return all[i] * all[i]; });
}
// The sum of squares.
template <class Dense>
double energy_of(const Dense& x) {
  return energy_of(x.data(), x.size());
}

template <class Scalar>
double weighted_norm(const Vector<double>& weights, const Vector<Scalar>& x) {
  return std::sqrt(pairwise_sum(0, x.size(), [&](Index i) { return weights[i] * abs2(x[i]); }));
}

// The entries of an array, in groups that agree in their indices along some axes.
class Groups {
 public:
  Groups(const Extents& shape, const Axes& kept) {
    // Neighbouring axes of one kind count as one.
    std::vector<Stride> box;
    for (Index axis = std::ssize(shape) - 1; axis >= 0; --axis) {
      if (shape[axis] == 1) continue;
      const Index step = contains(kept, axis) ? count_ : 0;
      if (box.empty() || (box[0].step == 0) != (step == 0)) box.insert(box.begin(), {1, step});
      box[0].size *= shape[axis];
      if (step > 0) count_ *= shape[axis];
    }
    if (!box.empty()) {
      line_ = box.back();
      box.pop_back();
    }
    firsts_ = offsets_of(box);
  }

  [[nodiscard]] Index count() const { return count_; }
  [[nodiscard]] Index members() const { return std::ssize(firsts_) * line_.size / count_; }

  // Calls body(the place of an entry, its group) for each.
  template <class Body>
  void for_each(const Body& body) const {
    Index place = 0;
    for (const Index first : firsts_)
      for (Index t = 0; t < line_.size; ++t) body(place++, first + t * line_.step);
  }

  // They are good to their own rounding, by Kahan's compensation.
  template <class Scalar>
  [[nodiscard]] Vector<Scalar> sums(const Vector<Scalar>& x) const {
    Vector<Scalar> sums = Vector<Scalar>::Zero(count_);
    Vector<Scalar> lost = sums;
    const auto add = [&](Index group, Scalar term) {
      term -= lost[group];
      const Scalar sum = sums[group] + term;
      lost[group] = (sum - sums[group]) - term;
      sums[group] = sum;
    };
    if (line_.step > 0) {
      for_each([&](Index place, Index group) { add(group, x[place]); });
      return sums;
    }
    for (Index i = 0; i < std::ssize(firsts_); ++i)
      add(firsts_[i], sum_of(&x[i * line_.size], line_.size));
    return sums;
  }

  template <class Scalar>
  [[nodiscard]] Vector<Scalar> means(const Vector<Scalar>& x) const {
    return divided(sums(x), static_cast<double>(members()));
  }

  // Of entries that are not negative.
  [[nodiscard]] Vector<double> maxima(const Vector<double>& x) const {
    Vector<double> largest = Vector<double>::Zero(count_);
    for_each(
        [&](Index place, Index group) { largest[group] = std::max(largest[group], x[place]); });
    return largest;
  }

  // The array in which each entry has the value of its group.
  template <class Scalar>
  [[nodiscard]] Vector<Scalar> spread(const Vector<Scalar>& values) const {
    Vector<Scalar> x(count_ * members());
    for_each([&](Index place, Index group) { x[place] = values[group]; });
    return x;
  }

 private:
  Index count_ = 1;
  Stride line_{1, 0};
  Offsets firsts_;  // The group in which each line starts.
};

}  // namespace isodiag::detail
