// Takagi vectors of a tridiagonal K = B + iC with a real off-diagonal, from its singular values, in
// O(n) operations each plus the orthogonalisation of close neighbours.
//
// K conj(x + iy) = sigma (x + iy) is the real symmetric eigenproblem of M = [[B, C], [C, -B]],
// which has bandwidth 2 when x and y are interleaved. Two steps of inverse iteration run with one
// shift in each SIMD lane. Vectors with residuals r and r' overlap by at most (r + r') / gap, which
// tells whom to orthogonalise. Inverse iteration can fail in tight clusters, so the result is
// checked.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <optional>

#include "isodiag/core/context.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/dense/projection.hpp"

namespace isodiag::detail {

class TakagiInverseIteration {
 public:
  TakagiInverseIteration(const ConstVectorRef<Complex>& diagonal,
                         const ConstVectorRef<double>& offdiagonal)
      : diagonal_(diagonal),
        offdiagonal_(offdiagonal),
        n_(diagonal.size()),
        band_(Matrix<double>::Zero(5, 2 * n_ + 2)) {
    for (Index j = 0; j < n_; ++j) {
      const double before = j > 0 ? offdiagonal[j - 1] : 0;
      const double after = j + 1 < n_ ? offdiagonal[j] : 0;
      band_.col(2 * j) << before, 0, diagonal[j].real(), diagonal[j].imag(), after;
      band_.col(2 * j + 1) << -before, diagonal[j].imag(), -diagonal[j].real(), 0, -after;
    }
  }

  // The vectors for all the values, descending, or nothing if one has a residual above `limit`.
  std::optional<Matrix<Complex>> vectors(const Vector<double>& values, double limit,
                                         Context& context) const {
    Matrix<Complex> w = allocate_matrix<Complex>(n_, n_);
    Vector<double> residuals(n_);
    const auto seed = static_cast<std::uint64_t>(std::abs(context.random().uniform()) * 0x1p62);
    context.for_pieces(n_, 4 * lane_count, [&](Index begin, Index size) {
      Buffer<Lanes> work(2 * n_ * 6 + 4);
      for (Index first = begin; first < begin + size; first += lane_count) {
        const Index count = std::min(lane_count, n_ - first);
        iterate(values.segment(first, count), Random(seed + first), work,
                w.middleCols(first, count));
        for (Index i = first; i < first + count; ++i) residuals[i] = residual(w.col(i), {});
      }
    });
    if (!residuals.allFinite() || residuals.maxCoeff() > limit) return std::nullopt;

    constexpr Index block_size = 32;
    for (Index first = 0; first < n_; first += block_size) {
      const Index count = std::min(block_size, n_ - first);
      const Index from = first_neighbour(values, residuals, first, count);
      if (!orthonormalize(w.middleCols(from, first - from), w.middleCols(first, count), context)) {
        return std::nullopt;
      }
      for (Index i = first; i < first + count; ++i) {
        if (residual(w.col(i), values[i]) > limit) return std::nullopt;
      }
      context.advance(first, n_);
    }
    // Negligible entries become zeros, which the product with the Lanczos basis skips.
    auto entries = real_view<Complex>(w).array();
    entries = (entries.abs() < epsilon / root(n_)).select(0, entries);
    return w;
  }

 private:
  // A row of the elimination: five entries from the pivot column on, and the right-hand side.
  using Row = std::array<Lanes, 6>;

  void iterate(const ConstVectorRef<double>& values, Random random, Buffer<Lanes>& work,
               MatrixRef<Complex> w) const {
    const Index size = 2 * n_;
    std::array<double, lane_count> lanes{};
    for (Index i = 0; i < lane_count; ++i) lanes[i] = values[std::min(i, values.size() - 1)];
    const Lanes shifts = Lanes::load_unaligned(lanes.data());
    Lanes* x = &work[5 * size];
    Eigen::Map<Eigen::Matrix<double, lane_count, Eigen::Dynamic>> solutions(
        reinterpret_cast<double*>(x), lane_count, size);
    random.fill<double>(solutions.reshaped());
    std::fill_n(x + size, 4, Lanes(0));
    solve(shifts, work.data(), x);
    solve(shifts, work.data(), x);
    real_view<Complex>(w) = solutions.topRows(w.cols()).transpose();
  }

  // x <- (M - shift)^-1 x, normalised, by elimination with partial pivoting.
  void solve(Lanes shifts, Lanes* upper, Lanes* x) const {
    const Index size = 2 * n_;
    const auto load_row = [&](Index i, Index skipped) {
      Row row;
      for (Index c = 0; c < 5; ++c) row[c] = c + skipped < 5 ? band_(c + skipped, i) : 0.0;
      if (i < size) row[2 - skipped] -= shifts;
      row[5] = x[i];
      return row;
    };
    const auto order = [](Row& pivot, Row& other) {
      const auto swap = xsimd::abs(other[0]) > xsimd::abs(pivot[0]);
      for (Index c = 0; c < 6; ++c) {
        const Lanes larger = xsimd::select(swap, other[c], pivot[c]);
        other[c] = xsimd::select(swap, pivot[c], other[c]);
        pivot[c] = larger;
      }
    };
    const auto eliminate = [](const Row& row, const Row& pivot, Lanes inverse) {
      const Lanes factor = row[0] * inverse;
      return Row{row[1] - factor * pivot[1],
                 row[2] - factor * pivot[2],
                 row[3] - factor * pivot[3],
                 row[4] - factor * pivot[4],
                 Lanes(0),
                 row[5] - factor * pivot[5]};
    };

    const Lanes least_pivot = epsilon * xsimd::max(shifts, Lanes(epsilon));
    Row pivot = load_row(0, 2);
    Row second = load_row(1, 1);
    for (Index i = 0; i < size; ++i) {
      Row third = load_row(i + 2, 0);
      order(pivot, second);
      order(pivot, third);
      const Lanes inverse =
          1.0 / xsimd::select(xsimd::abs(pivot[0]) < least_pivot, least_pivot, pivot[0]);
      for (Index c = 1; c < 6; ++c) upper[5 * i + c - 1] = pivot[c] * inverse;
      const Row next = eliminate(second, pivot, inverse);
      second = eliminate(third, pivot, inverse);
      pivot = next;
    }
    Lanes square(0);
    for (Index i = size - 1; i >= 0; --i) {
      const Lanes* u = upper + 5 * i;
      x[i] = u[4] - u[3] * x[i + 4] - u[2] * x[i + 3] - u[1] * x[i + 2] - u[0] * x[i + 1];
      square += x[i] * x[i];
    }
    const Lanes factor = 1.0 / xsimd::sqrt(square);
    for (Index i = 0; i < size; ++i) x[i] *= factor;
  }

  // || K conj(w) - value w ||, by default at the Rayleigh quotient. NaN if w is zero.
  [[nodiscard]] double residual(const ConstVectorRef<Complex>& w,
                                std::optional<double> value) const {
    Vector<Complex> image = diagonal_.cwiseProduct(w.conjugate());
    image.head(n_ - 1) += offdiagonal_.cwiseProduct(w.tail(n_ - 1).conjugate());
    image.tail(n_ - 1) += offdiagonal_.cwiseProduct(w.head(n_ - 1).conjugate());
    const double square = w.squaredNorm();
    return (image - value.value_or(w.dot(image).real() / square) * w).norm() / std::sqrt(square);
  }

  // The first vector before the block that may overlap one in it by more than n eps.
  [[nodiscard]] Index first_neighbour(const Vector<double>& values, const Vector<double>& residuals,
                                      Index first, Index count) const {
    const double allowed = static_cast<double>(n_) * epsilon;
    // The second term stands for the rounding error of the residual itself.
    const auto reach = [&](Index i) { return (residuals[i] + epsilon * values[i]) / allowed; };
    double top = 0;
    for (Index i = first; i < first + count; ++i) top = std::max(top, values[i] + reach(i));
    Index from = 0;
    while (from < first && values[from] - reach(from) > top) ++from;
    return from;
  }

  // Block Gram-Schmidt, repeated if a vector loses much of its length. False if that persists.
  static bool orthonormalize(const ConstMatrixRef<Complex>& earlier, MatrixRef<Complex> block,
                             Context& context) {
    for (int pass = 0; pass < 2; ++pass) {
      Matrix<Complex> overlaps = Matrix<Complex>::Zero(earlier.cols(), block.cols());
      add_product(overlaps, 1, earlier, LeftFactor::conjugate_transposed, block, context);
      add_product(block, -1, earlier, LeftFactor::as_given, overlaps, context);
      double shortest = 1;
      for (Index i = 0; i < block.cols(); ++i) {
        project_out<Complex>(block.leftCols(i), block.col(i), context);
        const double length = block.col(i).norm();
        if (length == 0) return false;
        block.col(i) *= 1 / length;
        shortest = std::min(shortest, length);
      }
      if (shortest > 0.7) return true;
    }
    return false;
  }

  Vector<Complex> diagonal_;
  Vector<double> offdiagonal_;
  Index n_;
  Matrix<double> band_;  // Column i holds row i of M, from two left of the diagonal.
};

}  // namespace isodiag::detail
