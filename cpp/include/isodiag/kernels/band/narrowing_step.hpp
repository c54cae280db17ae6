// One step of the reduction of a band of width b to one of width d = width_unit, on b columns: the
// diagonal block and the block B below it (Bischof, Lang and Sun, "A Framework for Symmetric Band
// Reduction"). It is a step of Lang's reduction with d reflectors at once, P = I + V Y^H, so nearly
// all its work is matrix products. The next P clears the first d columns of B below their triangle.
#pragma once

#include <algorithm>
#include <array>

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/column_kernels.hpp"
#include "isodiag/kernels/band/householder.hpp"
#include "isodiag/kernels/band/panel_products.hpp"
#include "isodiag/kernels/band/planes.hpp"
#include "isodiag/kernels/band/widths.hpp"

namespace isodiag::detail {

// The scratch space of one thread, and the reflectors of the sweeps that it advances together.
template <class Scalar>
class NarrowingStep {
  using View = Planes<Scalar>;
  static constexpr Index d = width_unit;

 public:
  NarrowingStep(Index width, Index sweeps)
      : b_(width), tall_(2 * b_, 3 * d), flat_(2 * d, b_ + d), carried_(2 * d, b_ * (sweeps + 1)) {}

  // Starts a sweep with the reflectors that clear these b rows of at most d columns.
  void start(Index sweep, View columns, Index count) {
    const View panel = tall(0, 1);
    panel.clear(b_, d);
    panel.copy(columns, b_, count);
    factor(panel, reflectors(sweep));
    put_triangle(columns, count);
  }

  // S <- P S P^T for the lower triangle of S, and B <- P' B P^T.
  void symmetric(Index sweep, View band) {
    const View p = reflectors(sweep);
    const View yh = p.from(d, 0);
    // The transpose of X = S conj(Y), from strips whose square on the diagonal is made whole.
    const View xt = flat(1);
    xt.clear(d, b_);
    for (Index j = 0; j < b_; j += 2 * d) {
      const Index cols = std::min(2 * d, b_ - j);
      band.from(j, j).mirror(cols);
      add_flat_product<Stored::by_rows>(xt.from(0, j), yh, band.from(j, 0), j, cols);
      add_flat_product(xt.from(0, j), yh.from(0, j), band.from(j, j), b_ - j, cols);
    }
    // With X += V (Y^H X) / 2, the change of S is X V^T + V X^T.
    const View half = cleared_square();
    add_flat_product<Stored::by_rows>(half, yh, xt, b_, d);
    for (Index j = 0; j < d; ++j) ColumnKernels<Scalar>{d}.scale(half.from(0, j), 0.5);
    add_flat_product(xt, half, p, d, b_);
    flat(0).copy(p, d, b_);
    copy_transposed(tall(0, 0), xt, d, b_);
    copy_transposed(tall(0, 1), p, d, b_);
    for (Index j = 0; j < b_; j += d) {
      add_tall_product(band.from(j, j), tall(0, 0).from(j, 0), flat(0).from(0, j), b_ - j, 2 * d,
                       d);
    }
    tall(1, 0).clear(b_, d);
    add_times_conj_y(tall(1, 0), band.from(b_, 0), b_, p);
    push_bulge(band.from(b_, 0), p);
  }

  // D <- P D Q^T and B <- P' B Q^T, where Q clears the first d rows of P D after their triangle.
  void triangular(Index sweep, View band) {
    const View p = reflectors(sweep);
    const View q = reflectors(-1);
    // P D = D + V Z.
    const View z = flat(1);
    z.clear(d, b_);
    add_flat_product(z, p.from(d, 0), band, b_, b_);
    copy_transposed(tall(0, 1), p, d, b_);
    add_tall_product(band, tall(0, 1), z, d, d, b_);
    copy_transposed(tall(1, 1), band, d, b_);
    factor(tall(1, 1), q);
    band.clear(d, b_);
    for (Index j = 0; j < d; ++j) {
      for (Index i = j; i < d; ++i) band.set(i, j, triangle_[j][i]);
    }

    // X = [P D; B] conj(Y) for the Y of Q, without the rows that are done.
    const View x = tall(0, 0).from(d, 0);
    x.clear(2 * b_ - d, d);
    add_times_conj_y(x, band.from(d, 0), 2 * b_ - d, q);
    const View overlap = cleared_square();
    add_flat_product<Stored::by_rows>(overlap, z, q.from(d, 0), b_, d);
    add_tall_product(x, tall(0, 1).from(d, 0), overlap, b_ - d, d, d);
    flat(0).copy(q, d, b_);
    add_tall_product(band.from(d, 0), x, flat(0), b_ - d, 2 * d, b_);
    push_bulge(band.from(b_, 0), p);
  }

 private:
  // Blocks of b x d, and of d x b. An update of rank 2d multiplies two side by side with both flat
  // ones.
  View tall(Index row, Index col) { return tall_.view().from(row * b_, col * d); }
  View flat(Index row) { return flat_.view().from(row * d, 0); }
  // V^T above Y^H.
  View reflectors(Index sweep) { return carried_.view().from(0, (sweep + 1) * b_); }

  View cleared_square() {
    const View square = flat(0).from(0, b_);
    square.clear(d, d);
    return square;
  }

  // x += m conj(Y). It goes down a few columns at a time, which the processor fetches ahead.
  void add_times_conj_y(View x, View m, Index rows, View p) const {
    constexpr Index step = 16 / parts<Scalar>;
    for (Index j = 0; j < b_; j += step) {
      add_tall_product<Stored::by_rows>(x, m.from(0, j), p.from(d, j), rows, std::min(step, b_ - j),
                                        d);
    }
  }

  // Householder QR of a panel, which becomes V.
  void factor(View panel, View p) {
    const ColumnKernels<Scalar> kernels{b_};
    const View y = tall(0, 2);
    y.clear(b_, d);
    for (Index k = 0; k < d; ++k) {
      const View v = panel.from(0, k);
      for (Index i = 0; i <= k; ++i) {
        triangle_[i][k] = v.get(i);
        v.set(i, 0, 0);
      }
      const Householder<Scalar> h(triangle_[k][k], std::real(kernels.inner(v, v)));
      triangle_[k][k] = h.image;
      kernels.multiply(v, h.factor);
      v.set(k, 0, 1);
      std::array<Scalar, d> overlaps{};
      for (Index j = 0; j < d; ++j) overlaps[j] = j == k ? 1 : kernels.inner(v, panel.from(0, j));
      for (Index j = 0; j < d; ++j) {
        if (j > k) {
          kernels.add_multiple(panel.from(0, j), -h.weight * overlaps[j], v);
        } else {
          kernels.add_multiple(y.from(0, k), -h.weight * conj(overlaps[j]),
                               j < k ? y.from(0, j) : v);
        }
      }
    }
    copy_transposed(p, panel, b_, d);
    copy_transposed<true>(p.from(d, 0), y, b_, d);
  }

  void put_triangle(View columns, Index count) const {
    columns.clear(b_, count);
    for (Index j = 0; j < count; ++j) {
      for (Index i = 0; i <= j; ++i) columns.set(i, j, triangle_[i][j]);
    }
  }

  // B <- P (B + X W), with X in tall(1, 0) and W in flat(0). The new P goes to p.
  void push_bulge(View below, View p) {
    const View x = tall(1, 0);
    const View panel = tall(1, 1);
    panel.copy(below, b_, d);
    add_tall_product(panel, x, flat(0), b_, d, d);
    factor(panel, p);
    put_triangle(below, d);

    const View rest = below.from(0, d);
    const View w = flat(0).from(0, d);
    const View z = flat(1).from(0, d);
    const View overlap = cleared_square();
    z.clear(d, b_ - d);
    add_flat_product(z, p.from(d, 0), rest, b_, b_ - d);
    add_flat_product(overlap, p.from(d, 0), x, b_, d);
    add_flat_product(z, overlap, w, d, b_ - d);
    add_tall_product(rest, x, w, b_, 2 * d, b_ - d);
  }

  Index b_;
  PlaneStorage<Scalar> tall_;
  PlaneStorage<Scalar> flat_;
  PlaneStorage<Scalar> carried_;
  std::array<std::array<Scalar, d>, d> triangle_{};  // The R of the last panel.
};

}  // namespace isodiag::detail
