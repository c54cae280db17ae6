// A window on arrays of one shape, and their trajectory matrices.
//
// The window moves along the axes where it is neither 1 nor the whole extent. Any other axis of an
// array with several has channels: of the rows if the window covers it, and otherwise of the
// columns. So one code serves series, channels and images.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <utility>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/core/text.hpp"
#include "isodiag/signal/trajectory/arrays.hpp"

namespace isodiag::detail {

struct Frame {
  Frame(const Extents& extents, const Extents& window_extents)
      : levels(count_of(extents), extents, window_extents) {
    for (Index axis = 0; axis < levels.axes(); ++axis) {
      const bool moves = levels.axes() == 1 || levels.moves(axis);
      (moves ? moving : channels).push_back(axis);
      if (!moves && shape()[axis] > 1) channel_sides[window()[axis] > 1 ? 1 : 0].push_back(axis);
    }
    if (!moving.empty()) free = channel_sides[levels.channels(0) > levels.channels(1) ? 1 : 0];
    tied = others_than(free, levels.axes());
  }

  [[nodiscard]] const Extents& shape() const { return levels.shape(); }
  [[nodiscard]] const Extents& window() const { return levels.extents(0); }
  // The extents of the columns' multi-index.
  [[nodiscard]] const Extents& places() const { return levels.extents(1); }
  [[nodiscard]] Index size() const { return levels.size(); }
  [[nodiscard]] Index rows() const { return levels.count(0); }
  [[nodiscard]] Index cols() const { return levels.count(1); }
  [[nodiscard]] Index rank() const { return std::min(rows(), cols()); }
  [[nodiscard]] Index short_side(Index axis) const {
    return std::min(window()[axis], places()[axis]);
  }
  [[nodiscard]] Extents lengths() const { return extents_along(shape(), moving); }
  // Those along which a trend varies.
  [[nodiscard]] const Axes& varying() const { return moving.empty() ? tied : moving; }

  // How often each sample appears in the matrix. The first call must be the only one at the time.
  [[nodiscard]] const Vector<double>& multiplicities() const {
    if (counts_.size() == 0) count_samples();
    return counts_;
  }

  // The Frobenius norm of the trajectory matrix of an array of order one.
  template <class Scalar>
  [[nodiscard]] double norm(const Vector<Scalar>& x) const {
    return weighted_norm(multiplicities(), x);
  }

  // A column for each channel, with the moving axes in C order; and the way back.
  template <class Scalar>
  [[nodiscard]] Matrix<Scalar> by_channel(const Vector<Scalar>& x) const {
    const Index length = count_of(lengths());
    if (length == size()) return matrix_of(x.data(), length, 1);
    return matrix_of(gathered(x.data(), channel_places()).data(), length, size() / length);
  }
  template <class Scalar>
  [[nodiscard]] Vector<Scalar> from_channels(const Matrix<Scalar>& columns) const {
    Vector<Scalar> x = vector_of(columns.data(), size());
    if (columns.cols() > 1) scatter(columns.data(), channel_places(), x.data());
    return x;
  }

  // Refuses a k that the matrix does not have. A shift of the rows needs a spare one along each
  // moving axis.
  void require_rank(Index k, Index spare_rows = 0) const {
    require(k >= 1, "k must be at least 1");
    if (k > rank()) {
      const bool is_wide = rows() < cols();
      const Extents& other = is_wide ? places() : window();
      throw std::invalid_argument(
          text("k is ", k, ", but the window ", window(), " on the shape ", shape(),
               " gives a matrix of only ", rank(),
               is_wide ? " rows; lower k, or lengthen" : " columns; lower k, or shorten",
               " the window along axis ", std::ranges::max_element(other) - other.begin()));
    }
    for (const Index axis : moving) {
      const Index left = rows() - spare_rows * rows() / window()[axis];
      if (k <= left) continue;
      throw std::invalid_argument(text("k is ", k, ", but a shift along axis ", axis,
                                       " leaves only ", left, " rows of the window ", window(),
                                       "; lower k, or lengthen the window"));
    }
  }

  void require_shifts(const char* subject) const {
    if (!moving.empty()) return;
    throw std::invalid_argument(
        text(subject,
             " needs an axis whose window is neither 1 nor the whole extent, but the window is ",
             window(), " and x has the shape ", shape()));
  }

  Levels levels;
  // The axes along which the window moves, or that of a series; and the others.
  Axes moving;
  Axes channels;
  // Those of the columns' channels, and those of the rows'.
  std::array<Axes, 2> channel_sides;
  // Those along which an offset may vary and still have a matrix of rank one; and the others.
  Axes free;
  Axes tied;

 private:
  void count_samples() const {
    counts_.resize(size());
    counts_[0] = 1;
    for (Index axis = levels.axes() - 1, known = 1; axis >= 0; known *= shape()[axis--]) {
      for (Index t = 1; t < shape()[axis]; ++t) {
        const auto count =
            static_cast<double>(std::min({t + 1, shape()[axis] - t, short_side(axis)}));
        for (Index i = 0; i < known; ++i) counts_[t * known + i] = count * counts_[i];
      }
    }
  }

  [[nodiscard]] Offsets channel_places() const {
    return places_in_order(shape(), concatenated(channels, moving));
  }

  mutable Vector<double> counts_;
};

// The window that tells the components of a series apart best, with at least so many rows.
inline Frame half_frame(Index length, Index least_rows) {
  return {{length}, {std::min(length, std::max((length + 1) / 2, least_rows))}};
}

// The matrix of an array.
template <class Scalar>
class Trajectory {
 public:
  Trajectory(const Vector<Scalar>& x, const Levels& levels) {
    if (contains(levels.shape(), x.size())) {
      plain_.emplace(Hankel<Scalar>::from_series(x, levels.count(0)));
    } else {
      multilevel_.emplace(x, levels.shape(), levels.extents(0), 0);
    }
  }

  [[nodiscard]] AnyMatrix<Scalar> any() const {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): it has one of the two.
    return plain_ ? AnyMatrix<Scalar>(*plain_) : AnyMatrix<Scalar>(*multilevel_);
  }

  [[nodiscard]] Matrix<Scalar> times(Action action, const ConstMatrixRef<Scalar>& x,
                                     Context& context) const {
    const AnyMatrix<Scalar> a = any();
    Matrix<Scalar> y = allocate_matrix<Scalar>(action.transpose ? a.cols() : a.rows(), x.cols());
    multiply_columns<AnyMatrix<Scalar>, Scalar>(a, action, x, y, context);
    return y;
  }

 private:
  std::optional<Hankel<Scalar>> plain_;
  std::optional<Multilevel<Scalar>> multilevel_;
};

template <class Scalar>
Matrix<Scalar> dense_trajectory(const Vector<Scalar>& x, const Levels& levels) {
  const Offsets down = offsets_of(levels.box(0));
  const Offsets along = offsets_of(levels.box(1));
  Matrix<Scalar> a(levels.count(0), levels.count(1));
  for (Index j = 0; j < a.cols(); ++j)
    for (Index i = 0; i < a.rows(); ++i) a(i, j) = x[down[i] + along[j]];
  return a;
}

}  // namespace isodiag::detail
