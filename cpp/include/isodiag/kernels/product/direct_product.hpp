// y_i = sum_j h_{i+j} x_j by its definition, for a matrix too thin to gain from transforms. The
// indices of one side come in runs that are neighbours in h; those of the other are taken singly.
#pragma once

#include <algorithm>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/levels.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

struct Runs {
  struct Run {
    Index index;
    Index offset;
    Index size;
  };

  explicit Runs(const Levels& levels)
      : side(levels.run(1).first >= levels.run(0).first ? 1 : 0),
        count(levels.count(side)),
        singles(offsets_of(levels.box(1 - side))) {
    constexpr Index longest = 1024;
    const auto [size, axes] = levels.run(side);
    std::vector<Stride> box = levels.box(side);
    box.resize(axes);
    Index index = 0;
    for (const Index offset : offsets_of(box)) {
      for (Index first = 0; first < size; first += longest) {
        runs.push_back({index + first, offset + first, std::min(longest, size - first)});
      }
      index += size;
    }
  }

  int side;     // That of the runs.
  Index count;  // Of the indices in them.
  std::vector<Run> runs;
  std::vector<Index> singles;
};

// Adds the part of the product that comes from these runs and singles.
template <class Scalar>
void add_direct_sums(const Runs& layout, Index first_run, Index runs, Index first_single,
                     Index singles, const Vector<Scalar>& h, Action action,
                     const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y) {
  const bool conjugate = action.conjugate_input;
  const bool runs_are_output = layout.side == (action.transpose ? 1 : 0);
  for (Index r = first_run; r < first_run + runs; ++r) {
    const auto [index, offset, size] = layout.runs[r];
    for (Index s = first_single; s < first_single + singles; ++s) {
      const auto entries = h.segment(offset + layout.singles[s], size);
      if (runs_are_output) {
        y.segment(index, size) += (conjugate ? conj(x[s]) : x[s]) * entries;
      } else {
        const auto piece = x.segment(index, size);
        y[s] += conjugate ? piece.dot(entries) : piece.cwiseProduct(entries).sum();
      }
    }
  }
}

// The longer side is cut into pieces.
template <class Scalar>
void direct_product(const Runs& layout, const Vector<Scalar>& h, Action action,
                    const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y, double factor,
                    Context& context) {
  const Index runs = std::ssize(layout.runs);
  const Index singles = std::ssize(layout.singles);
  const bool cuts_runs = layout.count >= singles;
  const Index entries = std::clamp<Index>(32768 / std::min(layout.count, singles), 64, 2048);
  const Index grain = cuts_runs ? ceil_div(entries, layout.runs[0].size) : entries;
  const Index total = cuts_runs ? runs : singles;
  const auto add = [&](Index first, Index count, VectorRef<Scalar> sums) {
    add_direct_sums<Scalar>(layout, cuts_runs ? first : 0, cuts_runs ? count : runs,
                            cuts_runs ? 0 : first, cuts_runs ? singles : count, h, action, x, sums);
  };
  if (total <= grain || cuts_runs == (layout.side == (action.transpose ? 1 : 0))) {
    y.setZero();
    context.for_pieces(total, grain, [&](Index first, Index count) { add(first, count, y); });
  } else {
    y = context.sum_pieces<Vector<Scalar>>(total, grain, [&](Index first, Index count) {
      Vector<Scalar> sums = Vector<Scalar>::Zero(y.size());
      add(first, count, sums);
      return sums;
    });
  }
  if (action.conjugate_output) y = y.conjugate();
  y *= factor;
}

}  // namespace isodiag::detail
