// The way back from singular triplets to an array: the means of the anti-diagonals of their sum.
// Those sums, for one triplet, are the convolution of its two vectors.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/kernels/product/convolution.hpp"
#include "isodiag/signal/trajectory/arrays.hpp"
#include "isodiag/signal/trajectory/frame.hpp"

namespace isodiag::detail {

template <class Scalar>
Scalar nearest_integer(Scalar x) {
  constexpr double shift = 0x1.8p52;  // It leaves no bits after the point.
  if constexpr (is_complex<Scalar>) {
    return {nearest_integer(x.real()), nearest_integer(x.imag())};
  } else {
    return (x + shift) - shift;
  }
}

// The convolution of two arrays, with an error far below that of a transform. That is relative to
// the largest sum. But the leading bits of the arrays are integers, whose convolution can be
// rounded to the exact one, and the rest is small.
template <class Scalar>
Vector<Scalar> convolved_in_parts(const Scalar* u, const Scalar* v, const Levels& levels,
                                  Context& context) {
  const Index rows = levels.count(0);
  const Index cols = levels.count(1);
  const double terms = static_cast<double>(rows) * static_cast<double>(cols);
  const double unit =
      std::ldexp(1.0, -(44 - static_cast<int>(std::ceil(std::log2(terms) / 2))) / 2);
  const double u_unit = unit * binary_scale(std::max(largest_part(u, rows), 0x1p-400));
  const double v_unit = unit * binary_scale(std::max(largest_part(v, cols), 0x1p-400));
  // The columns are the whole part and the rest of u; and the whole part, the rest and all of v.
  Matrix<Scalar> left(rows, 2);
  Matrix<Scalar> right(cols, 3);
  for (Index i = 0; i < rows; ++i) {
    left(i, 0) = nearest_integer(u[i] * (1 / u_unit));
    left(i, 1) = u[i] * (1 / u_unit) - left(i, 0);
  }
  for (Index j = 0; j < cols; ++j) {
    right(j, 2) = v[j] * (1 / v_unit);
    right(j, 0) = nearest_integer(right(j, 2));
    right(j, 1) = right(j, 2) - right(j, 0);
  }
  const auto sums_from = [&](Index first, Index count) {
    return antidiagonal_sums<Scalar>(left.middleCols(0, count), Vector<double>::Ones(count),
                                     right.middleCols(first, count), levels, context);
  };
  Vector<Scalar> sums = sums_from(0, 1);
  const Vector<Scalar> rest = sums_from(1, 2);
  for (Index t = 0; t < sums.size(); ++t)
    sums[t] = (nearest_integer(sums[t]) + rest[t]) * (u_unit * v_unit);
  return sums;
}

// The same with each entry good to its own rounding, even in the corners, where it has few terms.
template <class Scalar>
Vector<Scalar> convolved_exactly(const Scalar* u, const Scalar* v, const Frame& frame,
                                 Context& context) {
  Vector<Scalar> sums = convolved_in_parts(u, v, frame.levels, context);
  const Index depth = frame.moving.size() < 3 ? 64 : 8;
  Axes cut;
  Extents window = frame.window();
  Extents shape = frame.shape();
  Extents kept = shape;
  for (const Index axis : frame.moving) {
    if (frame.short_side(axis) <= depth) continue;
    cut.push_back(axis);
    window[axis] = kept[axis] = depth;
    shape[axis] = 2 * depth - 1;
  }
  const Levels small(count_of(shape), shape, window);
  for (Index corner = 0; corner < (Index{1} << cut.size()) && !cut.empty(); ++corner) {
    const auto places = [&](const Extents& whole, const Extents& part) {
      Index first = 0;
      for (Index i = 0; i < std::ssize(cut); ++i)
        first += (corner >> i) % 2 * (whole[cut[i]] - depth) * Along(whole, cut[i]).inner;
      return places_of_part(whole, part, first);
    };
    const Vector<Scalar> own = convolved_in_parts(
        gathered(u, places(frame.window(), window)).data(),
        gathered(v, places(frame.places(), small.extents(1))).data(), small, context);
    scatter(gathered(own.data(), places(shape, kept)).data(), places(frame.shape(), kept),
            sums.data());
  }
  return sums;
}

// The array whose matrix is nearest to left diag(weights) right^T. The first `large` terms get the
// slower convolution, whose error at the ends does not swamp the other terms.
template <class Scalar>
Vector<Scalar> antidiagonal_means(const ConstMatrixRef<Scalar>& left, const Vector<double>& weights,
                                  const ConstMatrixRef<Scalar>& right, const Frame& frame,
                                  Index large, Context& context) {
  const double size = size_of(weights);
  Vector<double> small = divided(weights, size);
  std::fill_n(small.data(), large, 0);
  Vector<Scalar> sums = antidiagonal_sums<Scalar>(left, small, right, frame.levels, context);
  for (Index i = large - 1; i >= 0; --i) {
    if (weights[i] == 0) continue;
    sums = added(std::move(sums), weights[i] / size,
                 convolved_exactly(left.col(i).data(), right.col(i).data(), frame, context));
  }
  const Vector<double>& counts = frame.multiplicities();
  for (Index t = 0; t < sums.size(); ++t) sums[t] /= counts[t];
  rescale(sums, size);
  return sums;
}

}  // namespace isodiag::detail
