// Applies the small transformations of QR sweeps to the columns of a matrix. One at a time they
// would stream the whole matrix through memory in every sweep, so they are collected and applied
// many sweeps at once to panels of rows that fit in cache, real and imaginary parts apart.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"

namespace isodiag::detail {

// A column of a panel is panel_vectors SIMD vectors of real parts, then as many of imaginary parts
// if it is complex.
inline constexpr Index panel_rows = 16;
inline constexpr Index panel_vectors = panel_rows / lane_count;

// A Transform has a Scalar, a `width`, its first `column`, and apply(pointer to that column).
template <class Transform>
class Accumulator {
  using Scalar = typename Transform::Scalar;

 public:
  // With an empty target, nothing is recorded.
  Accumulator(MatrixRef<Scalar> target, Context& context) : target_(target), context_(&context) {}

  void record(const Transform& transform) {
    if (target_.size() > 0) pending_.push_back(transform);
  }

  void end_sweep() {
    constexpr Index sweeps_per_batch = 64;
    if (std::ssize(pending_) >= sweeps_per_batch * target_.cols()) flush();
  }

  void flush() {
    if (pending_.empty()) return;
    const auto [lowest, highest] = std::ranges::minmax(pending_, {}, &Transform::column);
    const Index first = lowest.column;
    const Index span = highest.column + Transform::width - first;
    const Index grain = panel_rows * (1 + 2048 / std::ssize(pending_));
    context_->for_pieces(target_.rows(), grain, [&](Index begin, Index size) {
      Buffer<Lanes> panel(span * column_vectors);
      for (Index row = begin; row < begin + size; row += panel_rows) {
        transform_panel(panel, row, first, span);
      }
    });
    pending_.clear();
  }

 private:
  static constexpr Index column_vectors = parts<Scalar> * panel_vectors;

  void transform_panel(Buffer<Lanes>& panel, Index row, Index first, Index span) {
    using Panel = Eigen::Matrix<double, parts<Scalar> * panel_rows, Eigen::Dynamic>;
    Eigen::Map<Panel> packed(reinterpret_cast<double*>(panel.data()), parts<Scalar> * panel_rows,
                             span);
    // The last transformation of a sweep may reach past the last column, which it leaves alone.
    auto block = target_.block(row, first, std::min(panel_rows, target_.rows() - row),
                               std::min(span, target_.cols() - first));
    if (block.size() < panel_rows * span) packed.setZero();
    auto real = packed.topLeftCorner(block.rows(), block.cols());
    auto imag = packed.block((parts<Scalar> - 1) * panel_rows, 0, block.rows(), block.cols());
    real = block.real();
    if constexpr (is_complex<Scalar>) imag = block.imag();
    for (const Transform& transform : pending_) {
      transform.apply(&panel[(transform.column - first) * column_vectors]);
    }
    block.real() = real;
    if constexpr (is_complex<Scalar>) block.imag() = imag;
  }

  MatrixRef<Scalar> target_;
  Context* context_;
  std::vector<Transform> pending_;
};

}  // namespace isodiag::detail
