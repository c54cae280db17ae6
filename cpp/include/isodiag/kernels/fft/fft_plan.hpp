// The transform V, with V_kj = z_k^j and nodes z_k = exp(-2 pi i (k + s) / M), k < M, for sequences
// of length N. Complex data have s = 0 and M >= N. Real data have s = 1/4 and M >= N / 2: then
// z^M = -i, and entries M apart share one complex number. The order of the nodes is the plan's own.
//
// V is applied on a grid of M points: transforms down the columns, twiddle factors, transforms
// along the rows. Neighbouring columns, then neighbouring rows, fill the SIMD lanes. Each transform
// fits in cache, and each phase is a parallel loop.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/fft/fft_grid.hpp"
#include "isodiag/kernels/fft/lane_fft.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"

namespace isodiag::detail {

template <class Scalar>
class FftPlan {
  using Point = LanePoint;

 public:
  // The grid between phases: lane_count rows at a time, one Point for each column.
  using Scratch = Buffer<Point>;

  // For each group of lane_count columns, whether a sequence has entries there. Empty means all.
  using Occupied = std::vector<char>;

  // A sequence made of lines of this length may leave the end of each empty.
  FftPlan(Index length, Context& context, Index line = 0)
      : grid_(choose_fft_grid(is_complex<Scalar> ? length : ceil_div(length, 2), line)),
        points_(grid_.rows * grid_.cols),
        stride_(grid_.cols + lane_count),  // A power-of-two stride would collide in the cache.
        fine_(std::clamp<Index>(grid_.cols / 16, 1, most_fine)),
        column_plan_(grid_.rows),
        row_plan_(grid_.cols),
        row_weights_(grid_.rows),
        twiddles_(grid_.rows / lane_count * table_size()) {
    tabulate_roots(context);
  }

  [[nodiscard]] Index points() const { return points_; }
  [[nodiscard]] Index cols() const { return grid_.cols; }
  [[nodiscard]] Scratch make_grid() const { return Scratch(grid_.rows / lane_count * stride_); }

  // Entries so far apart enter a product alike, but for this sign.
  [[nodiscard]] Index period() const { return (is_complex<Scalar> ? 1 : 2) * points_; }
  static constexpr double period_sign = is_complex<Scalar> ? 1 : -1;

  // The d of h = V^T d, which is conj(V conj(h)) / M.
  [[nodiscard]] Scratch spectrum_of(const Vector<Scalar>& h, Context& context) const {
    Scratch grid = make_grid();
    transform_columns(h.data(), h.size(), true, grid, context);
    for_row_groups(context, 1, [&](Index offset) { finish_spectrum(grid, offset); });
    return grid;
  }
  // Its second step.
  void finish_spectrum(Scratch& grid, Index offset) const {
    const double factor = 1 / static_cast<double>(points_);
    transform_rows(grid, offset);
    for (Index c = offset; c < offset + grid_.cols; ++c)
      grid[c] = {grid[c].real * factor, grid[c].imag * -factor};
  }

  // V is transform_columns and then transform_rows; V^T is restore_rows and then restore_columns.
  void transform_columns(const Scalar* x, Index size, bool conjugate, Scratch& out,
                         Context& context, const Occupied& occupied = {}) const {
    const Index rows = grid_.rows;
    for_column_groups(context, [&](Index first, Index all, Point* columns) {
      const Index groups = occupied_among(occupied, first, all);
      for (Index r = 0; r < rows && groups < all; r += lane_count) {
        std::fill_n(&out[r / lane_count * stride_ + first + groups * lane_count],
                    (all - groups) * lane_count, Point::all(0));
      }
      [[maybe_unused]] const double sign = conjugate ? -1 : 1;
      for (Index r = 0; r < rows; ++r) {
        fetch_ahead(x, size, r * grid_.cols + first, groups);
        for (Index group = 0; group < groups; ++group) {
          const Index at = r * grid_.cols + first + group * lane_count;
          const auto entries = load(x, size, at);
          Point& point = columns[group * rows + r];
          if constexpr (is_complex<Scalar>) {
            point = {entries.real(), entries.imag() * sign};
          } else {
            point = Point{entries, -load(x, size, at + points_)} * Point::all(row_weights_[r]);
          }
        }
      }
      for (Index group = 0; group < groups; ++group) {
        column_plan_.forward(columns + group * rows);
      }
      for_tiles(first, groups, [&](Index in_columns, Index in_grid) {
        transpose_tile(columns + in_columns, &out[in_grid]);
      });
    });
  }

  void restore_columns(const Scratch& in, Scalar* y, Index size, bool conjugate, double factor,
                       Context& context, const Occupied& occupied = {}) const {
    const Index rows = grid_.rows;
    const Index used_rows = std::min(rows, ceil_div(size, grid_.cols));
    for_column_groups(context, [&](Index first, Index all, Point* columns) {
      const Index groups = occupied_among(occupied, first, all);
      [[maybe_unused]] const double imag_factor = conjugate ? -factor : factor;
      for_tiles(first, groups, [&](Index in_columns, Index in_grid) {
        transpose_tile(&in[in_grid], columns + in_columns);
      });
      for (Index group = 0; group < groups; ++group) {
        column_plan_.transposed(columns + group * rows);
      }
      for (Index r = 0; r < used_rows; ++r) {
        fetch_ahead(y, size, r * grid_.cols + first, groups);
        for (Index group = 0; group < groups; ++group) {
          const Index at = r * grid_.cols + first + group * lane_count;
          const Point& point = columns[group * rows + r];
          if constexpr (is_complex<Scalar>) {
            store({point.real * factor, point.imag * imag_factor}, y, size, at);
          } else {
            const Point weighted = point * Point::all(row_weights_[r]);
            store(weighted.real * factor, y, size, at);
            store(weighted.imag * factor, y, size, at + points_);
          }
        }
      }
    });
  }

  // Calls body(the offset in the grid) for each group of rows, where it works on so many grids.
  template <class Body>
  void for_row_groups(Context& context, Index grids, const Body& body) const {
    context.for_pieces(grid_.rows / lane_count, grain(grid_.cols, 1, grids),
                       [&](Index first, Index count) {
                         for (Index group = first; group < first + count; ++group)
                           body(group * stride_);
                       });
  }

  void transform_rows(Scratch& grid, Index offset) const {
    twiddle(grid, offset);
    row_plan_.forward(&grid[offset]);
  }

  void restore_rows(Scratch& grid, Index offset) const {
    row_plan_.transposed(&grid[offset]);
    twiddle(grid, offset);
  }

 private:
  // Points in one task, and the least in all for which threads pay.
  static constexpr Index task_points = 2048;
  static constexpr Index parallel_points = 4096;
  // The most that need no fetching ahead.
  static constexpr Index cached_points = 16384;
  static constexpr Index most_fine = 32;

  [[nodiscard]] Index table_size() const { return fine_ + ceil_div(grid_.cols, fine_); }

  // A table of all factors would be as large as the grid. Each is a coarse one turned by a small
  // angle, which adds little rounding.
  void twiddle(Scratch& grid, Index offset) const {
    const Point* turns = &twiddles_[offset / stride_ * table_size()];
    const Point* coarse = turns + fine_;
    Point* const end = &grid[offset] + grid_.cols;
    for (Point* row = &grid[offset]; row < end; row += fine_, ++coarse) {
      const auto [real, imag] = *coarse;
      const Index count = std::min(fine_, end - row);
      for (Index c = 0; c < count; ++c) {
        const Point turn = turns[c];
        row[c] = row[c] * Point{(real * turn.real - imag * turn.imag) + real,
                                (real * turn.imag + imag * turn.real) + imag};
      }
    }
  }

  void tabulate_roots(Context& context) {
    constexpr Index quarters = is_complex<Scalar> ? 1 : 4;
    constexpr Index shift = is_complex<Scalar> ? 0 : 1;
    const RootsOfUnity roots(quarters * points_);
    for (Index r = 0; r < grid_.rows; ++r) {
      row_weights_[r] = roots[shift * r * grid_.cols];
    }
    for_row_groups(context, 1, [&](Index offset) {
      std::array<Index, lane_count> steps{};
      for (Index lane = 0; lane < lane_count; ++lane) {
        steps[lane] =
            quarters * column_plan_.frequency(offset / stride_ * lane_count + lane) + shift;
      }
      for (Index i = 0; i < table_size(); ++i) {
        std::array<double, lane_count> real{};
        std::array<double, lane_count> imag{};
        for (Index lane = 0; lane < lane_count; ++lane) {
          const Complex root = roots[steps[lane] * (i < fine_ ? i : (i - fine_) * fine_)];
          real[lane] = i < fine_ ? -abs2(root.imag()) / (1 + root.real()) : root.real();
          imag[lane] = root.imag();
        }
        twiddles_[offset / stride_ * table_size() + i] = {Lanes::load_unaligned(real.data()),
                                                          Lanes::load_unaligned(imag.data())};
      }
    });
  }

  // Those of a task's groups, up to the last that is.
  static Index occupied_among(const Occupied& occupied, Index first, Index groups) {
    while (!occupied.empty() && groups > 0 && occupied[first / lane_count + groups - 1] == 0)
      --groups;
    return groups;
  }

  // Groups of lines in one task, when each line has `length` points.
  [[nodiscard]] Index grain(Index length, Index least, Index grids = 1) const {
    if (grids * points_ < parallel_points) return points_;
    return std::max(least, task_points / (grids * length * lane_count));
  }

  // Calls body(first column, groups, buffer) with room for the groups of columns, one after
  // another.
  template <class Body>
  void for_column_groups(Context& context, const Body& body) const {
    // Several groups at once, so that the strided accesses use whole cache lines.
    context.for_pieces(grid_.cols / lane_count, grain(grid_.rows, 4),
                       [&](Index first, Index count) {
                         Buffer<Point> columns(count * grid_.rows);
                         body(first * lane_count, count, columns.data());
                       });
  }

  XSIMD_INLINE static void transpose_tile(const Point* from, Point* to) {
    std::array<Lanes, lane_count> real;
    std::array<Lanes, lane_count> imag;
    for (Index i = 0; i < lane_count; ++i) {
      real[i] = from[i].real;
      imag[i] = from[i].imag;
    }
    xsimd::transpose(real.data(), real.data() + lane_count);
    xsimd::transpose(imag.data(), imag.data() + lane_count);
    for (Index i = 0; i < lane_count; ++i) to[i] = {real[i], imag[i]};
  }

  // The processor does not foresee accesses so far apart. These are those of the next task.
  void fetch_ahead(const Scalar* x, Index size, Index at, Index groups) const {
    if (points_ < cached_points) return;
    constexpr Index line = 8 / parts<Scalar>;
    for (Index next = at + groups * lane_count; next < size; next += points_) {
      for (Index i = next; i < std::min(next + groups * lane_count, size); i += line)
        prefetch(reinterpret_cast<const double*>(x + i));
    }
  }

  // Entries from x[at] on, with zeros past the end.
  XSIMD_INLINE static xsimd::batch<Scalar> load(const Scalar* x, Index size, Index at) {
    if (at + lane_count <= size) return xsimd::batch<Scalar>::load_unaligned(x + at);
    if (at >= size) return xsimd::batch<Scalar>(Scalar{0});
    std::array<Scalar, lane_count> padded{};
    std::copy(x + at, x + size, padded.begin());
    return xsimd::batch<Scalar>::load_unaligned(padded.data());
  }

  XSIMD_INLINE static void store(const xsimd::batch<Scalar>& values, Scalar* y, Index size,
                                 Index at) {
    if (at + lane_count <= size) {
      values.store_unaligned(y + at);
    } else if (at < size) {
      std::array<Scalar, lane_count> padded{};
      values.store_unaligned(padded.data());
      std::copy_n(padded.begin(), size - at, y + at);
    }
  }

  // Visits the square tiles of some groups of columns, with their places in both layouts.
  template <class Body>
  void for_tiles(Index first, Index groups, const Body& body) const {
    for (Index r = 0; r < grid_.rows; r += lane_count) {
      for (Index group = 0; group < groups; ++group) {
        body(group * grid_.rows + r, r / lane_count * stride_ + first + group * lane_count);
      }
    }
  }

  FftGrid grid_;
  Index points_;
  Index stride_;
  Index fine_;
  LaneFft column_plan_;
  LaneFft row_plan_;
  Vector<Complex> row_weights_;  // exp(-2 pi i s r / rows)
  // For each group of rows, exp(-2 pi i (frequency(r) + s) c / M): less one for the first few c,
  // and then itself at the multiples of those.
  Scratch twiddles_;
};

}  // namespace isodiag::detail
