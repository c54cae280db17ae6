// The eigenvalues of diag(d) + rho z z^T and its implicit eigenvectors, in O(n) operations.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/secular/deflation.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"
#include "isodiag/kernels/secular/secular_vectors.hpp"

namespace isodiag::detail {

// Sorts two stretches of values, each of which nearly ascends, and returns where each has gone.
inline std::vector<std::int32_t> merge_values(Vector<double>& values,
                                              std::vector<std::int32_t> order, Index middle) {
  const auto is_below = [&](std::int32_t a, std::int32_t b) { return values[a] < values[b]; };
  const auto second = order.begin() + middle;
  for (const auto& [first, end] : {std::pair(order.begin(), second), {second, order.end()}}) {
    if (!std::is_sorted(first, end, is_below)) std::stable_sort(first, end, is_below);
  }
  std::ranges::inplace_merge(order, second, is_below);
  std::vector<std::int32_t> places(order.size());
  Vector<double> sorted(values.size());
  for (std::int32_t i = 0; i < values.size(); ++i) {
    sorted[i] = values[order[i]];
    places[order[i]] = i;
  }
  values.swap(sorted);
  return places;
}

// The update that only sorts.
inline Update merge_spectra(Vector<double>& values, Index middle) {
  std::vector<std::int32_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  return {.places = merge_values(values, std::move(order), middle)};
}

// With the poles and the entries of z that are kept, where rho is one.
inline SecularVectors solve_secular(Vector<double> poles, Vector<double> z, Context& context) {
  const Index m = poles.size() - spare_places;
  z.tail(spare_places).setZero();
  Vector<double> squares = z.cwiseAbs2();
  const double step = 2.1 * squares.sum() + 4 * epsilon * std::abs(poles[m - 1]);
  for (Index i = m; i < poles.size(); ++i) poles[i] = poles[i - 1] + step;
  SecularVectors v{.poles = std::move(poles), .roots = {}, .z = std::move(z), .scales = squares};
  const MultipoleTree tree = tree_of(v);
  const Index terms = tree.terms_beside_one(squares);
  v.roots = secular_roots(v.poles, squares, tree, terms, context);
  const SecularSums sums(v, tree);
  sums.find_weights(squares, terms, context);
  sums.find_scales(v, squares, terms, context);
  for (Index j = 0; j < m; ++j) v.z[j] = std::copysign(std::sqrt(squares[j]), v.z[j]);
  return v;
}

// Replaces the ascending `values` by those after the update, and adds to `dropped` the norm of what
// deflation changes, which is at most `allowed`. That must be above 1e-20 of the matrix's norm.
inline Update add_rank_one(Vector<double>& values, double rho, Vector<double> z, double allowed,
                           double& dropped, Context& context) {
  const double length = z.norm();
  rho *= abs2(length);
  if (std::abs(rho) <= allowed) {
    dropped += std::abs(rho);
    return merge_spectra(values, 0);
  }
  z *= 1 / length;
  Deflation deflation = deflate(values, z, std::abs(rho), allowed);
  dropped += deflation.dropped;
  Update update{.rotations = std::move(deflation.rotations), .kept = std::move(deflation.kept)};
  const Index m = std::ssize(update.kept);
  std::vector<std::int32_t> order = update.kept;
  order.reserve(values.size());
  for (std::int32_t i = 0, next = 0; i < values.size(); ++i) {
    if (next < m && update.kept[next] == i) {
      ++next;
    } else {
      order.push_back(i);
    }
  }

  // A negative update is a positive one of the negated matrix.
  const double sign = rho < 0 ? -1 : 1;
  if (rho < 0) std::ranges::reverse(update.kept);
  Vector<double> poles(m + spare_places);
  Vector<double> entries(m + spare_places);
  const double root = std::sqrt(std::abs(rho));
  for (Index i = 0; i < m; ++i) {
    poles[i] = sign * values[update.kept[i]] + 0.0;  // Minus zero would be left of a cell at zero.
    entries[i] = root * z[update.kept[i]];
  }
  update.vectors = solve_secular(std::move(poles), std::move(entries), context);
  const Roots& roots = update.vectors.roots;
  for (Index i = 0; i < m; ++i)
    values[update.kept[i]] = sign * (roots.origins[i] + roots.offsets[i]);
  update.places = merge_values(values, std::move(order), m);
  return update;
}

// The groups of the columns that need a far field, when their demands descend. Whole fours keep
// the products efficient.
inline std::vector<ColumnGroup> group_columns(const SecularVectors& v,
                                              std::span<const Index> columns,
                                              const Vector<double>& demands) {
  std::vector<ColumnGroup> groups;
  for (Index c = 0; c < std::ssize(columns); c += 4) {
    const Index terms = terms_for(v.far_size * demands[columns[c]]);
    if (terms == 0) break;
    if (groups.empty() || groups.back().terms > terms)
      groups.push_back({c, 0, terms, groups.empty() ? 0 : groups.back().end_offset()});
    groups.back().count += std::min<Index>(4, std::ssize(columns) - c);
  }
  return groups;
}

// x <- op(the secular vectors) x, on the rows that are kept.
template <bool Transposed>
void multiply_kept(const Update& update, MatrixRef<double> x, const Vector<double>& demands,
                   Context& context) {
  const SecularVectors& v = update.vectors;
  const Index m = std::ssize(update.kept);
  std::vector<Index> order;
  for (Index c = 0; c < x.cols() && m > 0; ++c) {
    if (v.change * demands[c] > 1) order.push_back(c);
  }
  if (order.empty()) return;
  std::ranges::stable_sort(order, [&](Index a, Index b) { return demands[a] > demands[b]; });
  const MultipoleTree tree = tree_of(v);
  const Index total = std::ssize(order);
  // Many rows take fewer columns at a time, for the memory of their fields.
  const Index most = m > 100'000 ? 16 : SecularSums::widest;
  const Index width = std::min(round_up(ceil_div(total, ceil_div(total, most)), 4), total);
  // An odd number of cache lines keeps the columns from competing for the same sets of the cache.
  const Index stride = 8 * (ceil_div(m, 8) | 1);
  Buffer<double> in(stride * width);
  const std::int32_t* kept = update.kept.data();
  const auto is_run = [kept](Span span) {
    return kept[span.end - 1] - kept[span.first] == span.size() - 1;
  };
  const double* before = (Transposed ? v.z : v.scales).data();
  const double* after = (Transposed ? v.scales : v.z).data();
  for (Index first = 0; first < total; first += width) {
    const std::span<const Index> columns(&order[first], std::min(width, total - first));
    context.for_pieces(m, 4096, [&](Index begin, Index size) {
      constexpr double sign = Transposed ? 1 : -1;
      const Index end = begin + size;
      for (Index c = 0; c < std::ssize(columns); ++c) {
        const double* from = &x(0, columns[c]);
        double* to = &in[c * stride];
        if (is_run({begin, end})) {
          from += kept[begin] - begin;
          for (Index i = begin; i < end; ++i) to[i] = sign * before[i] * from[i];
        } else {
          for (Index i = begin; i < end; ++i) to[i] = sign * before[i] * from[kept[i]];
        }
      }
    });
    const auto put_back = [&](Span rows, Strided<const double> sums) {
      const Index whole = is_run(rows) ? rows.size() - rows.size() % lane_count : 0;
      const double* factors = after + rows.first;
      const std::int32_t* places = kept + rows.first;
      for (Index c = 0; c < std::ssize(columns); ++c) {
        double* to = &x(0, columns[c]);
        const double* from = sums.at(0, c);
        for (Index i = 0; i < whole; i += lane_count) {
          (Lanes::load_unaligned(factors + i) * Lanes::load_unaligned(from + i))
              .store_unaligned(to + places[i]);
        }
        for (Index i = whole; i < rows.size(); ++i) to[places[i]] = factors[i] * from[i];
      }
    };
    SecularSums(v, tree).multiply<!Transposed>({in.data(), stride}, std::ssize(columns),
                                               group_columns(v, columns, demands), context,
                                               put_back);
  }
}

// The demands of so many columns that are wanted to rounding error.
inline Vector<double> full_demands(Index cols) {
  return Vector<double>::Constant(cols, 0.4 / epsilon);
}

// x <- Q^T x, which is x in the new eigenvectors; or x <- Q x. Each column may have a relative
// error of one over its demand.
template <bool Transposed>
void apply_update(const Update& update, MatrixRef<double> x, const Vector<double>& demands,
                  Context& context) {
  const bool has_moves = !std::ranges::is_sorted(update.places);
  const auto for_columns = [&](const auto& body) {
    context.for_pieces(x.cols(), ceil_div(32768, x.rows()), [&](Index first, Index count) {
      for (Index c = first; c < first + count; ++c) body(&x(0, c));
    });
  };
  const auto rotate = [&](double* column) {
    const Index count = std::ssize(update.rotations);
    for (Index i = 0; i < count; ++i) {
      const auto [kept, freed, c, sine] = update.rotations[Transposed ? i : count - 1 - i];
      const double s = Transposed ? sine : -sine;
      const double before = std::exchange(column[kept], c * column[kept] + s * column[freed]);
      column[freed] = c * column[freed] - s * before;
    }
  };
  const auto permute = [&](double* column) {
    if (!has_moves) return;
    const Vector<double> before = Eigen::Map<Vector<double>>(column, x.rows());
    for (Index i = 0; i < x.rows(); ++i) {
      if constexpr (Transposed) {
        column[update.places[i]] = before[i];
      } else {
        column[i] = before[update.places[i]];
      }
    }
  };
  for_columns([&](double* column) { Transposed ? rotate(column) : permute(column); });
  multiply_kept<Transposed>(update, x, demands, context);
  for_columns([&](double* column) { Transposed ? permute(column) : rotate(column); });
}

}  // namespace isodiag::detail
