// Nested bases of the kernel S(k - j) = 1 / (n sin(pi (k - j + 1/2) / n)), an orthogonal matrix.
//
// It depends only on k - j, so one basis serves the rows of every block of a size, against all the
// columns outside that block; and likewise for the columns. A basis interpolates from a few of its
// children's points (Cheng, Gimbutas, Martinsson and Rokhlin, "On the Compression of Low Rank
// Matrices"), so its cost does not grow with the block.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "isodiag/algorithms/cauchy/rank.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// The block's part of the kernel is the basis times diag(weights) times the kernel at `points`. The
// basis is `transfer` for a leaf, and otherwise its children's bases, side by side, times that.
struct NestedBasis {
  std::vector<Index> points;
  Vector<double> weights;
  Matrix<double> transfer;

  [[nodiscard]] Index rank() const { return std::ssize(points); }
};

class KernelBases {
 public:
  static constexpr int of_rows = 0;
  static constexpr int of_columns = 1;

  // A block of m indices has children of m / 2 and m - m / 2, down to `depth` levels.
  KernelBases(Index n, int depth, Context& context) : table_(n), levels_(depth + 1) {
    const double angle = std::numbers::pi / static_cast<double>(2 * n);
    for (Index d = 0; 2 * d < n; ++d) {
      table_[d] = table_[n - 1 - d] =
          1 / (static_cast<double>(n) * std::sin(angle * static_cast<double>(2 * d + 1)));
    }
    context.for_pieces(2, 1, [&](Index side, Index /*one*/) {
      for (int level = depth; level > 0; --level) {
        const Index size = n >> level;
        add(level, size, static_cast<int>(side));
        if (size << level != n) add(level, size + 1, static_cast<int>(side));
      }
    });
  }

  [[nodiscard]] double kernel(Index distance) const {
    return distance >= 0 ? table_[distance] : -table_[-distance - 1];
  }
  [[nodiscard]] const NestedBasis& basis(int level, Index size, int side) const {
    return levels_[level][side].at(size);
  }

  // The kernel between two blocks in their bases, where the columns start `shift` after the rows.
  [[nodiscard]] Matrix<double> coupling(const NestedBasis& rows, const NestedBasis& cols,
                                        Index shift) const {
    return Matrix<double>::NullaryExpr(rows.rank(), cols.rank(), [&](Index i, Index j) {
      return rows.weights[i] * kernel(shift + cols.points[j] - rows.points[i]) * cols.weights[j];
    });
  }

 private:
  // What a basis may leave of one point's part of the kernel.
  static constexpr double tolerance = 4 * epsilon;

  void add(int level, Index size, int side) {
    NestedBasis candidates;
    if (level + 1 == std::ssize(levels_)) {
      candidates.points.resize(size);
      std::iota(candidates.points.begin(), candidates.points.end(), 0);
      candidates.weights.setOnes(size);
    } else {
      const NestedBasis& first = basis(level + 1, size / 2, side);
      const NestedBasis& second = basis(level + 1, size - size / 2, side);
      candidates.points = first.points;
      for (const Index point : second.points) candidates.points.push_back(size / 2 + point);
      candidates.weights.resize(candidates.rank());
      candidates.weights << first.weights, second.weights;
    }
    const std::vector<Sample> others = sample_range(size, table_.size());
    Matrix<double> samples(std::ssize(others), candidates.rank());
    for (Index j = 0; j < samples.cols(); ++j) {
      for (Index i = 0; i < samples.rows(); ++i) {
        const Index distance = others[i].index - candidates.points[j];
        samples(i, j) = others[i].weight * candidates.weights[j] *
                        kernel(side == of_rows ? distance : -distance);
      }
    }
    levels_[level][side].emplace(size, interpolating(std::move(samples), candidates));
  }

  // By Gram-Schmidt with pivoting on the candidates' columns.
  static NestedBasis interpolating(Matrix<double> samples, const NestedBasis& candidates) {
    const Index count = samples.cols();
    Matrix<double> transfer = Matrix<double>::Zero(count, count);
    std::vector<Index> chosen;
    Vector<double> squares = samples.colwise().squaredNorm();
    for (Index best = 0; squares.maxCoeff(&best) > abs2(tolerance);) {
      const Index rank = std::ssize(chosen);
      const Vector<double> pivot = samples.col(best);
      const double square = squares[best];
      for (Index j = 0; j < count; ++j) {
        if (squares[j] == 0) continue;
        transfer(j, rank) = j == best ? 1 : pivot.dot(samples.col(j)) / square;
        samples.col(j) -= transfer(j, rank) * pivot;
        squares[j] = j == best ? 0 : samples.col(j).squaredNorm();
      }
      chosen.push_back(best);
    }
    const Index rank = std::ssize(chosen);
    // So far it weighs the orthogonalised columns, and not the chosen ones themselves.
    for (Index k = rank - 1; k >= 0; --k) {
      for (Index later = k + 1; later < rank; ++later)
        transfer.col(k) -= transfer(chosen[later], k) * transfer.col(later);
    }
    NestedBasis basis{
        .points = {}, .weights = Vector<double>(rank), .transfer = transfer.leftCols(rank)};
    for (Index k = 0; k < rank; ++k) {
      const double length = basis.transfer.col(k).norm();
      basis.transfer.col(k) /= length;
      basis.points.push_back(candidates.points[chosen[k]]);
      basis.weights[k] = candidates.weights[chosen[k]] * length;
    }
    return basis;
  }

  Vector<double> table_;
  std::vector<std::array<std::map<Index, NestedBasis>, 2>> levels_;
};

}  // namespace isodiag::detail
