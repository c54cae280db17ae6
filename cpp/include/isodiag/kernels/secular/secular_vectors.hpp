// The eigenvectors of diag(d) + z z^T, as the matrix with entries z_j scale_i / (d_j - root_i). It
// is applied by the multipole method, in O(n) a vector.
//
// They are orthogonal to rounding error because z is the vector for which the computed roots are
// exact (Gu and Eisenstat, "A Stable and Efficient Algorithm for the Rank-One Modification of the
// Symmetric Eigenproblem").
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/secular/multipole.hpp"
#include "isodiag/kernels/secular/secular.hpp"

namespace isodiag::detail {

inline MultipoleTree tree_of(const SecularVectors& v) {
  return {v.poles.data(), v.size(), v.poles[v.size()]};
}

// The sums over its poles or its roots. Both arguments must outlive it.
class SecularSums {
 public:
  SecularSums(const SecularVectors& v, const MultipoleTree& tree)
      : tree_(&tree),
        poles_{v.poles.data()},
        roots_{v.roots.origins.data(), v.roots.offsets.data()} {}

  // z_j^2 is the product of (root_i - d_j) / (d_i - d_j), without the zero. Far away, its logarithm
  // is the field of a unit charge spread from each pole to its root, in which nothing cancels.
  void find_weights(Vector<double>& squares, Index terms, Context& context) const {
    const Buffer<double> fields = tree_->far_fields(
        std::array{ColumnGroup{0, 1, terms}}, context,
        [&](Index c, double* sums) { return spread_moments((*tree_)[c], terms, sums); });
    tree_->for_leaves(context, [&](Index c) {
      const Cell& cell = (*tree_)[c];
      if (cell.poles.size() == 0) return;
      const Stretches near = stretches_near(cell);
      for_lanes(cell.poles, squares, [&](Index j) {
        const Lanes far = sum_series(&fields[c * terms], terms, poles_.within(cell, j));
        return exp(far) * abs(near.product(Lanes::load_unaligned(poles_.origins + j)));
      });
    });
  }

  // The square of a vector's length is the slope of the secular function at its root.
  void find_scales(SecularVectors& v, const Vector<double>& squares, Index terms,
                   Context& context) const {
    const Buffer<double> fields =
        fields_of(false, {squares.data(), 0}, std::array{ColumnGroup{0, 1, terms}}, context);
    std::vector<std::array<double, 2>> shares(tree_->size());
    tree_->for_leaves(context, [&](Index c) {
      const Cell& cell = (*tree_)[c];
      const Series slope = differentiated(&fields[c * terms], terms, 1 / cell.half);
      const Span near = tree_->near(cell);
      const Span own = roots_in(cell, cell);
      for_lanes(own, v.scales, [&](Index i) {
        const Lanes numbers = lane_numbers() + static_cast<double>(i);
        const Lanes far = sum_series(slope.data(), terms, roots_.within(cell, i));
        Lanes others = far;
        Lanes diagonal(0);
        const Span middle{std::clamp(i, near.first, near.end),
                          std::clamp(i + lane_count, near.first, near.end)};
        for (const Span side : {Span{near.first, middle.first}, Span{middle.end, near.end}}) {
          for_inverses<false>(
              side, i, [&](Index j, Lanes inverse) { others += squares[j] * inverse * inverse; });
        }
        for_inverses<false>(middle, i, [&](Index j, Lanes inverse) {
          const Lanes term = squares[j] * inverse * inverse;
          const auto is_own = numbers == static_cast<double>(j);
          diagonal = select(is_own, term, diagonal);
          others += select(is_own, Lanes(0), term);
        });
        const Lanes inverse = 1.0 / (others + diagonal);
        const auto is_root = numbers < static_cast<double>(own.end);
        shares[c][0] += xsimd::reduce_add(select(is_root, abs(far) * inverse, Lanes(0)));
        shares[c][1] += xsimd::reduce_add(select(is_root, abs(others) * inverse, Lanes(0)));
        return copysign(sqrt(inverse), -Lanes::load_unaligned(&v.z[i]));
      });
    });
    double far = 0;
    double change = 0;
    for (const auto& [far_share, other_share] : shares) {
      far = std::max(far, far_share);
      change += other_share;
    }
    v.far_size = std::min(3 * std::sqrt(far), 1.0);
    v.change = std::sqrt(2 * change);
  }

  // The sums over j of x(j, c) / (source_j - target_i), from the poles to the roots or back.
  // Columns after the groups get no far field. take(targets, sums) gets a few rows at a time, on
  // threads.
  template <bool FromRoots, class Take>
  void multiply(Strided<const double> x, Index cols, ColumnGroups groups, Context& context,
                const Take& take) const {
    const Buffer<double> fields = fields_of(FromRoots, x, groups, context);
    const Index block = groups.empty() ? 0 : groups.back().end_offset();
    const Places targets = FromRoots ? poles_ : roots_;
    tree_->for_leaves(context, [&](Index c) {
      constexpr Index height = 3 * lane_count;
      const Cell& cell = (*tree_)[c];
      const Span own = FromRoots ? cell.poles : roots_in(cell, cell);
      const Span near =
          FromRoots ? roots_in((*tree_)[cell.left], (*tree_)[cell.right]) : tree_->near(cell);
      alignas(64) std::array<double, height * near_room> table;
      alignas(64) std::array<double, height * widest> sums;
      const auto store = [&](Index row, Index col, Lanes v) {
        v.store_unaligned(&table[row + col * height]);
      };
      for (Index first = own.first, count = 0; first < own.end; first += count) {
        const Index left = own.end - first;
        const Index rows =
            lane_count * tile_height(ceil_div(left, lane_count), height / lane_count);
        count = std::min(rows, left);
        for (Index i = 0; i < rows; i += lane_count) {
          if (cols == 1) {
            sum_one_column<FromRoots>(near, first + i, x.data).store_unaligned(&sums[i]);
          } else {
            for_inverses<FromRoots>(near, first + i,
                                    [&](Index j, Lanes v) { store(i, j - near.first, v); });
          }
        }
        if (cols > 1)
          small_product(Into::nothing, {sums.data(), height}, {table.data(), height},
                        x.from(near.first, 0), rows, near.size(), cols);
        for (Index i = 0; i < rows && block > 0; i += lane_count) {
          for_chebyshev(targets.within(cell, first + i), groups[0].terms,
                        [&](Index k, Lanes v) { store(i, k, v); });
        }
        for (const ColumnGroup& group : groups) {
          small_product(Into::sum, {&sums[group.first * height], height}, {table.data(), height},
                        {&fields[c * block + group.offset], group.terms}, rows, group.terms,
                        group.count);
        }
        take(Span{first, first + count}, Strided<const double>{sums.data(), height});
      }
    });
  }

  // The most columns in one call.
  static constexpr Index widest = 64;

 private:
  // The parts of some cells that lie between a pole and its root. Padding has no length.
  struct Stretches {
    std::array<double, near_room> starts;
    std::array<double, near_room> origins;
    std::array<double, near_room> offsets;
    Index count = 0;

    [[nodiscard]] Lanes product(Lanes pole) const {
      Lanes total(1);
      for (Index first = 0; first < count; first += 4) {
        Lanes above(1);
        Lanes below(1);
        for (Index i = first; i < first + 4; ++i) {
          const Lanes start = starts[i] - pole;
          above *= origins[i] - pole + offsets[i];
          below *= select(start == 0.0, Lanes(1), start);
        }
        total *= above / below;
      }
      return total;
    }
  };

  // The roots below a point that has this many poles below it.
  [[nodiscard]] Index roots_below(double point, Index poles) const {
    const Index last = poles - 1;
    return poles > 0 && roots_.origins[last] - point + roots_.offsets[last] >= 0 ? last : poles;
  }
  [[nodiscard]] Span roots_in(const Cell& from, const Cell& to) const {
    return {roots_below(from.low(), from.poles.first), roots_below(to.high(), to.poles.end)};
  }

  [[nodiscard]] Stretches stretches_near(const Cell& cell) const {
    const Cell& left = (*tree_)[cell.left];
    const Cell& right = (*tree_)[cell.right];
    const Span poles = tree_->near(cell);
    const Span roots = roots_in(left, right);
    Stretches near;
    near.count = poles.end - roots.first;
    for (Index i = 0, at = roots.first; i < round_up(near.count, 4); ++i, ++at) {
      const double beyond = cell.centre + 8 * cell.half;
      near.starts[i] = at < poles.first ? left.low() : at < poles.end ? poles_.origins[at] : beyond;
      near.origins[i] = at < roots.end   ? roots_.origins[at]
                        : at < poles.end ? right.high()
                                         : beyond;
      near.offsets[i] = at < roots.end ? roots_.offsets[at] : 0;
    }
    return near;
  }

  // Those of the stretches are differences of the antiderivatives at their ends.
  bool spread_moments(const Cell& cell, Index terms, double* moments) const {
    const Span roots = roots_in(cell, cell);
    if (roots.first == cell.poles.end) return false;
    std::array<Lanes, expansion_terms> sums;
    sums.fill(Lanes(0));
    for (Index i = roots.first; i < cell.poles.end; i += lane_count) {
      const Lanes numbers = lane_numbers() + static_cast<double>(i);
      const auto below = [&](Index end) { return numbers < static_cast<double>(end); };
      const Lanes start = select(below(cell.poles.first), Lanes(-1),
                                 select(below(cell.poles.end), poles_.within(cell, i), Lanes(1)));
      const Lanes end = select(below(roots.end), roots_.within(cell, i), Lanes(1));
      std::array<Lanes, expansion_terms> at_start;
      for_chebyshev(start, terms, [&](Index k, Lanes v) { at_start[k] = v; });
      for_chebyshev(end, terms, [&](Index k, Lanes v) { sums[k] += v - at_start[k]; });
    }
    std::fill_n(moments, terms, 0);
    for (Index k = 1; k < terms; ++k) {
      const double part = xsimd::reduce_add(sums[k]) / static_cast<double>(2 * k);
      moments[k - 1] += k == 1 ? 2 * part : part;
      if (k + 2 < terms) moments[k + 1] -= part;
    }
    return true;
  }

  Buffer<double> fields_of(bool of_roots, Strided<const double> x, ColumnGroups groups,
                           Context& context) const {
    return tree_->far_fields(groups, context, [&](Index c, double* sums) {
      const Cell& cell = (*tree_)[c];
      const Span span = of_roots ? roots_in(cell, cell) : cell.poles;
      return point_moments(cell, of_roots ? roots_ : poles_, span, x.from(span.first, 0), groups,
                           sums);
    });
  }

  // Calls visit(j, 1 / (source j - targets i, i + 1, ...)). Four sources share a division.
  template <bool FromRoots, class Visit>
  XSIMD_INLINE void for_inverses(Span sources, Index i, const Visit& visit) const {
    const Lanes origin = Lanes::load_unaligned((FromRoots ? poles_ : roots_).origins + i);
    const Lanes offset = (FromRoots ? poles_ : roots_).offsets_at(i);
    const auto distance = [&](Index j) {
      if constexpr (FromRoots) {
        return roots_.origins[j] - origin + roots_.offsets[j];
      } else {
        return poles_.origins[j] - origin - offset;
      }
    };
    Index j = sources.first;
    for (; j + 3 < sources.end; j += 4) {
      const std::array<Lanes, 4> d{distance(j), distance(j + 1), distance(j + 2), distance(j + 3)};
      const Lanes first = d[0] * d[1];
      const Lanes second = d[2] * d[3];
      const Lanes inverse = 1.0 / (first * second);
      visit(j, d[1] * (second * inverse));
      visit(j + 1, d[0] * (second * inverse));
      visit(j + 2, d[3] * (first * inverse));
      visit(j + 3, d[2] * (first * inverse));
    }
    for (; j < sources.end; ++j) visit(j, 1.0 / distance(j));
  }

  template <bool FromRoots>
  XSIMD_INLINE Lanes sum_one_column(Span sources, Index i, const double* x) const {
    Lanes sum(0);
    Lanes other(0);  // They take turns, so that neither waits.
    for_inverses<FromRoots>(sources, i, [&](Index j, Lanes inverse) {
      sum = std::exchange(other, sum + x[j] * inverse);
    });
    return sum + other;
  }

  template <class Compute>
  XSIMD_INLINE static void for_lanes(Span span, Vector<double>& results, const Compute& compute) {
    for (Index i = span.first; i < span.end; i += lane_count) {
      std::array<double, lane_count> values{};
      compute(i).store_unaligned(values.data());
      std::copy_n(values.begin(), std::min(lane_count, span.end - i), &results[i]);
    }
  }

  const MultipoleTree* tree_;
  Places poles_;
  Places roots_;
};

}  // namespace isodiag::detail
