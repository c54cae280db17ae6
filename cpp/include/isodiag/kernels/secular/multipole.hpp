// The fast multipole method on a line (Greengard and Rokhlin), over ascending poles.
//
// A dyadic cell is split while it and its two neighbours hold too many poles. A leaf's near field
// is then just those three cells, however the poles cluster, and its far field is a series that
// holds everywhere in it, also between poles. A cell beside one that is split gets children too,
// which serve only as sources; so every interaction is between cells of one size.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/secular/expansions.hpp"
#include "isodiag/kernels/secular/small_product.hpp"

namespace isodiag::detail {

// The most poles in a near field, and room for those or for the roots among them, in whole lanes.
inline constexpr Index near_poles = 110;
inline constexpr Index near_room = near_poles + 2 + 16;

struct Span {
  Index first = 0;
  Index end = 0;

  [[nodiscard]] Index size() const { return end - first; }
};

struct Cell {
  double centre;
  double half;
  Span poles;
  Index parent = -1;
  Index child = -1;  // The first of two.
  // Neighbours of the same size; at an end of the line, the cell itself.
  Index left = 0;
  Index right = 0;
  bool is_target = true;

  [[nodiscard]] double low() const { return centre - half; }
  [[nodiscard]] double high() const { return centre + half; }
};

class MultipoleTree {
 public:
  // It covers the `count` distinct poles, and the line up to `reach`.
  MultipoleTree(const double* poles, Index count, double reach) {
    const double extent = std::max(std::abs(poles[0]), std::abs(reach));
    cells_.reserve(16 + count / 8);
    cells_.push_back({.centre = 0, .half = 2 * binary_scale(extent), .poles = {0, count}});
    for (Span level{0, 1}; level.size() > 0; level = {level.end, std::ssize(cells_)}) {
      levels_.push_back(level);
      for (Index c = level.first; c < level.end; ++c) {
        if (is_split(c) || is_split(cells_[c].left) || is_split(cells_[c].right)) halve(c, poles);
      }
      for (Index c = level.first; c < level.end; ++c) link_children(c);
    }
    collect_leaves(0);
  }

  const Cell& operator[](Index c) const { return cells_[c]; }
  [[nodiscard]] Index size() const { return std::ssize(cells_); }
  // From left to right.
  [[nodiscard]] const std::vector<Index>& leaves() const { return leaves_; }
  [[nodiscard]] Span near(const Cell& cell) const {
    return {cells_[cell.left].poles.first, cells_[cell.right].poles.end};
  }

  // Calls body(the number of a leaf's cell) for each, on threads.
  template <class Body>
  void for_leaves(Context& context, const Body& body) const {
    context.for_pieces(std::ssize(leaves_), 32, [&](Index first, Index count) {
      for (Index i = first; i < first + count; ++i) body(leaves_[i]);
    });
  }

  // The terms that give the far field of these positive charges, or one that is no larger, to the
  // rounding error of its sum with one.
  [[nodiscard]] Index terms_beside_one(const Vector<double>& charges) const {
    std::vector<double> totals(cells_.size());
    double largest = 0;
    for (Index c = size() - 1; c >= 0; --c) {
      const Cell& cell = cells_[c];
      totals[c] = cell.child < 0 ? charges.segment(cell.poles.first, cell.poles.size()).sum()
                                 : totals[cell.child] + totals[cell.child + 1];
      largest = std::max(largest, totals[c] / cell.half);
    }
    return std::max(terms_for(200 * largest / epsilon), round_up(4, lane_count));
  }

  // The far fields of the columns of charges in these groups. Those of a cell start at its number
  // times the last group's end offset. find_moments(cell, sums) sets the moments of a cell without
  // children, or returns false if it holds no charge.
  template <class FindMoments>
  Buffer<double> far_fields(ColumnGroups groups, Context& context,
                            const FindMoments& find_moments) const {
    if (groups.empty()) return {};
    const Index block = groups.back().end_offset();
    const Translations& tables = Translations::tables();
    Buffer<double> moments(size() * block);
    Buffer<double> fields(size() * block);
    std::vector<Into> charged(size(), Into::nothing);
    const auto add = [&](Into& into, double* to, const Translations::Table& table,
                         const double* from) {
      for (const auto [first, count, terms, offset] : groups) {
        small_product(into, {to + offset, terms}, {table[0].data(), expansion_terms},
                      {from + offset, terms}, terms, terms, count);
      }
      into = Into::sum;
    };
    const auto add_source = [&](Into& into, double* to, const Translations::Table& table, Index c) {
      if (charged[c] == Into::sum) add(into, to, table, &moments[c * block]);
    };
    for (auto level = levels_.rbegin(); levels_.rend() - level > 2; ++level) {
      for_level(*level, context, [&](Index c, const Cell& cell) {
        double* sums = &moments[c * block];
        if (cell.child >= 0) {
          for (const int i : {0, 1}) add_source(charged[c], sums, tables.up[i], cell.child + i);
        } else if (find_moments(c, sums)) {
          charged[c] = Into::sum;
        }
      });
    }
    for (const Span level : levels_) {
      for_level(level, context, [&](Index c, const Cell& cell) {
        if (!cell.is_target) return;
        double* field = &fields[c * block];
        Into into = Into::nothing;
        if (c >= 3) {
          const Cell& parent = cells_[cell.parent];
          const auto side = static_cast<int>(c - parent.child);
          for (const int away : {-3, 3, -2, 2}) {
            const Index holder = away < 0 ? parent.left : parent.right;
            const int place = side + away + (away < 0 ? 2 : -2);
            if (holder == cell.parent || place < 0 || place > 1) continue;
            add_source(into, field, tables.across(away), cells_[holder].child + place);
          }
          if (cell.parent >= 3) add(into, field, tables.down[side], &fields[cell.parent * block]);
        }
        if (into == Into::nothing) std::fill_n(field, block, 0);
      });
    }
    return fields;
  }

 private:
  [[nodiscard]] bool is_split(Index c) const {
    return cells_[c].is_target && near(cells_[c]).size() > near_poles;
  }

  void halve(Index c, const double* poles) {
    cells_[c].child = size();
    const auto [centre, half, span] = std::tuple(cells_[c].centre, cells_[c].half, cells_[c].poles);
    const Index middle = std::lower_bound(poles + span.first, poles + span.end, centre) - poles;
    const bool is_target = is_split(c);
    for (const int i : {0, 1}) {
      cells_.push_back({.centre = centre + (i - 0.5) * half,
                        .half = half / 2,
                        .poles = {i == 0 ? span.first : middle, i == 0 ? middle : span.end},
                        .parent = c,
                        .is_target = is_target});
    }
  }

  void link_children(Index c) {
    const Cell& cell = cells_[c];
    if (cell.child < 0) return;
    const auto has_children = [&](Index other) { return other != c && cells_[other].child >= 0; };
    Cell& first = cells_[cell.child];
    Cell& second = cells_[cell.child + 1];
    first.left = has_children(cell.left) ? cells_[cell.left].child + 1 : cell.child;
    first.right = cell.child + 1;
    second.left = cell.child;
    second.right = has_children(cell.right) ? cells_[cell.right].child : cell.child + 1;
  }

  void collect_leaves(Index c) {
    if (!is_split(c)) return leaves_.push_back(c);
    for (const int i : {0, 1}) collect_leaves(cells_[c].child + i);
  }

  template <class Body>
  void for_level(Span level, Context& context, const Body& body) const {
    context.for_pieces(level.size(), 64, [&](Index first, Index count) {
      for (Index c = level.first + first; c < level.first + first + count; ++c) body(c, cells_[c]);
    });
  }

  std::vector<Cell> cells_;
  std::vector<Span> levels_;
  std::vector<Index> leaves_;
};

// Places on the line, each a pole plus an offset, so that its distance from a pole near it keeps
// all its digits. The poles themselves have no offsets. Both arrays go on for a lane past their
// end.
struct Places {
  const double* origins;
  const double* offsets = nullptr;

  [[nodiscard]] XSIMD_INLINE Lanes offsets_at(Index i) const {
    return offsets == nullptr ? Lanes(0) : Lanes::load_unaligned(offsets + i);
  }
  // On the cell's scale from -1 to 1. Any beyond it are cut off, so that none overflows.
  [[nodiscard]] XSIMD_INLINE Lanes within(const Cell& cell, Index i) const {
    const Lanes t =
        (Lanes::load_unaligned(origins + i) - cell.centre + offsets_at(i)) * (1 / cell.half);
    return xsimd::clip(t, Lanes(-2), Lanes(2));
  }
};

// The moments of the charges at a span of the places in a cell, or false if there are none.
inline bool point_moments(const Cell& cell, Places places, Span span, Strided<const double> charges,
                          ColumnGroups groups, double* sums) {
  if (span.size() == 0) return false;
  const double inverse = 1 / cell.half;
  const Index terms = groups.front().terms;
  std::array<double, near_room * expansion_terms> table;
  for (Index i = 0; i < span.size(); i += lane_count) {
    std::array<Lanes, expansion_terms> values;
    for_chebyshev(places.within(cell, span.first + i), terms,
                  [&](Index k, Lanes value) { values[k] = value * inverse; });
    for (Index k = 0; k < terms; k += lane_count) {
      xsimd::transpose(&values[k], &values[k] + lane_count);
      for (Index l = 0; l < lane_count; ++l) {
        values[k + l].store_unaligned(&table[(i + l) * expansion_terms + k]);
      }
    }
  }
  for (const ColumnGroup& group : groups) {
    small_product(Into::nothing, {sums + group.offset, group.terms},
                  {table.data(), expansion_terms}, charges.from(0, group.first), group.terms,
                  span.size(), group.count);
  }
  return true;
}

}  // namespace isodiag::detail
