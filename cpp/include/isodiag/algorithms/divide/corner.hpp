// A real symmetric Toeplitz matrix whose column t dies away within it, in a few updates and no
// tree.
//
// It is a circulant less two corners, each the Hankel matrix of t_1, t_2, .... So on the cosines it
// is the symbol's values less twice that matrix, and on the sines plus twice it. Its rank is at
// most the bandwidth, or the order of a rational symbol.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/algorithms/cauchy/fourier_basis.hpp"
#include "isodiag/algorithms/divide/reach.hpp"
#include "isodiag/kernels/secular/tree.hpp"
#include "isodiag/matrices/hankel.hpp"

namespace isodiag::detail {

// The eigenpairs of the corner above the threshold, by descending modulus, in `left` and `values`.
inline std::optional<LowRank> corner_pairs(const Vector<double>& lags, double threshold, Index most,
                                           Context& context) {
  if (lags.size() == 0) return LowRank{};
  const Hankel<double> corner(lags);
  Operator<double> op = Access::make_operator(corner);
  const auto product = [&](bool /*transpose*/, const ConstVectorRef<double>& x,
                           VectorRef<double> y) {
    op.apply(plain, x.data(), y.data(), context, op.scale());
  };
  auto pairs = low_rank(lags.size(), lags.size(), product, threshold, most, context);
  if (!pairs || pairs->values.size() == 0) return pairs;
  const Matrix<double> small =
      pairs->values.asDiagonal() * inner_matrix<double>(pairs->right, pairs->left, context);
  Matrix<double> turn = Matrix<double>::Identity(small.rows(), small.rows());
  pairs->values = dense_symmetric_eigenvalues((small + small.transpose()) / 2, turn);
  reorder_columns<double>(turn, sort_by_modulus(pairs->values));
  pairs->left = product_of<double>(pairs->left, turn, context);
  return pairs;
}

struct Corner {
  Index reach;
  double tail;  // What the lags beyond the reach add.
  LowRank pairs;
};

// Nothing if the column does not die away, or a tree would take fewer updates.
inline std::optional<Corner> corner_of(const Vector<double>& column, DivideTask task,
                                       Context& context) {
  const Index n = column.size();
  const Index most = most_corner_updates(n);
  const auto [reach, tail] = reach_of(column, n - 1, task.allowed / 8);
  if (reach + 1 >= n && reach > most) return {};
  auto pairs = corner_pairs(column.segment(1, reach),
                            std::max(task.allowed / 12, 2 * epsilon * task.norm), most, context);
  if (!pairs) return {};
  return Corner{.reach = reach, .tail = tail, .pairs = *std::move(pairs)};
}

// In the basis of the cosines and then the sines.
inline DividedSpectrum divide_by_corners(const Vector<double>& column, const Corner& corner,
                                         DivideTask task, Context& context) {
  const Index n = column.size();
  const Index reach = corner.reach;
  const Index rank = corner.pairs.values.size();

  Vector<double> lags = Vector<double>::Zero(n);
  lags.head(reach + 1) = 2 * column.head(reach + 1);
  lags[0] /= 2;
  const Vector<double> symbol = real_dft(lags).real();
  const std::vector<Wave> waves = cosines_then_sines(n);
  const Index cosines = (n + 1) / 2;
  const std::array<Span, 2> halves{Span{0, cosines}, Span{cosines, n}};
  Matrix<double> vectors = allocate_matrix<double>(n, rank);
  context.for_pieces(rank, ceil_div(4096, n), [&](Index first, Index count) {
    for (Index c = first; c < first + count; ++c) {
      vectors.col(c).head(reach) = corner.pairs.left.col(c);
      vectors.col(c).tail(n - reach).setZero();
      vectors.col(c) = along_waves(waves, vectors.col(c));
    }
  });

  DividedSpectrum spectrum{.values = Vector<double>(n), .rank = rank};
  std::vector<Block> blocks(2);
  std::array<double, 2> dropped{};
  context.run_both([&](Index half, Context& own) {
    const auto [first, end] = halves[half];
    if (first == end) return;
    Vector<double> values(end - first);
    for (Index i = first; i < end; ++i) values[i - first] = symbol[waves[i].frequency];
    Block& block = blocks[half] = {.first = first, .size = end - first};
    Index done = 0;
    const auto keep = [&](Update update) {
      if (task.keeps_vectors) block.updates.push_back(std::move(update));
      own.advance(++done, rank + 1);
    };
    own.begin_stage(1);
    Update sorting = merge_spectra(values, 0);
    auto carried = vectors.middleRows(first, block.size);
    apply_update<true>(sorting, carried, {}, own);
    keep(std::move(sorting));
    dropped[half] = add_updates(values, (half == 0 ? -2 : 2) * corner.pairs.values, {}, carried,
                                task.allowed / 3, own, keep);
    spectrum.values.segment(first, block.size) = values;
  });
  spectrum.dropped = corner.tail + 4 * corner.pairs.dropped + std::ranges::max(dropped);
  Block sorting{.size = n, .updates = {merge_spectra(spectrum.values, halves[0].end)}};
  if (n == 1) blocks.pop_back();
  if (task.keeps_vectors) {
    spectrum.vectors.push_back(std::move(blocks));
    spectrum.vectors.emplace_back().push_back(std::move(sorting));
  }
  return spectrum;
}

}  // namespace isodiag::detail
