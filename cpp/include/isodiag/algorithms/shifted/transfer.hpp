// Steps of Schur's algorithm on a Toeplitz matrix with blocks of order B and no symmetry, by
// doubling (Bitmead and Anderson, "Asymptotically Fast Solution of Toeplitz and Related Systems of
// Linear Equations"). s steps take O(s log^2 s) operations, and nothing is pivoted.
//
// A polynomial of degree m is in the "kernel" of order m if its product with the symbol has no
// powers 1 to m - 1. The kernel has 2 B columns (p, q). Its residuals are the powers from m up
// (B rows) and those up to zero (B rows). One step clears power m of p and power zero of q, each
// with the other, and multiplies q by z. The transfer is the product of these steps.
#pragma once

#include <Eigen/LU>
#include <array>
#include <map>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/kernels/fft/polynomials.hpp"

namespace isodiag::detail {

// A matrix of polynomials has their coefficients down its columns, one row of it after another.
template <int B>
class TransferDoubling {
  using Transform = PolynomialTransform<Complex>;
  using Values = Transform::Values;
  using Block = Eigen::Matrix<Complex, B, B>;
  static constexpr int width = 2 * B;

 public:
  explicit TransferDoubling(Context& context) : context_(&context) {}

  // That of as many steps as the residuals have coefficients.
  Matrix<Complex> transfer(const Matrix<Complex>& residuals) {
    const Index steps = residuals.rows() / width;
    if (steps <= leaf_length) return leaf_transfer(residuals);
    const Index half = steps / 2;
    Matrix<Complex> nearest(width * half, width);
    for (Index r = 0; r < width; ++r) {
      nearest.middleRows(r * half, half) =
          residuals.middleRows(r * steps + (r < B ? 0 : steps - half), half);
    }
    const Matrix<Complex> first = transfer(nearest);
    const Matrix<Complex> second = transfer(product(residuals, width, first, half, steps));
    return product(first, width, second, 0, steps + 1);
  }

  // Powers `begin` to `end` - 1 of a matrix with so many rows times a transfer. Higher powers must
  // wrap round to below `begin`.
  Matrix<Complex> product(const Matrix<Complex>& left, Index rows, const Matrix<Complex>& right,
                          Index begin, Index end) {
    const Transform& transform = transform_for(end);
    const Index length = left.rows() / rows;
    const Index terms = right.rows() / width;
    std::array<Values, width * width> factors;
    for (int i = 0; i < width * width; ++i) {
      factors[i] = transform.loaded(&right(i / width * terms, i % width), terms, *context_);
      transform.combine(std::array{&factors[i]}, std::array<Values*, 0>{}, *context_, [](Index) {});
    }
    std::array<Values, width> row;
    std::array<Values*, width> all;
    for (int c = 0; c < width; ++c) all[c] = &(row[c] = transform.blank());
    Matrix<Complex> result(rows * (end - begin), width);
    Vector<Complex> whole(end);
    for (Index r = 0; r < rows; ++r) {
      for (int c = 0; c < width; ++c)
        transform.load(&left(r * length, c), length, row[c], *context_);
      transform.combine(all, all, *context_, [&](Index i) {
        std::array<LanePoint, width> given;
        for (int c = 0; c < width; ++c) given[c] = row[c][i];
        for (int c = 0; c < width; ++c) {
          LanePoint sum = given[0] * factors[c][i];
          for (int k = 1; k < width; ++k) sum = sum + given[k] * factors[k * width + c][i];
          row[c][i] = sum;
        }
      });
      for (int c = 0; c < width; ++c) {
        transform.store(row[c], whole.data(), end, *context_);
        result.col(c).segment(r * (end - begin), end - begin) = whole.tail(end - begin);
      }
      context_->poll();
    }
    return result;
  }

 private:
  static constexpr Index leaf_length = 128;

  // A square matrix of polynomials with the parts held apart, and all rows of one power together.
  // Multiplying the columns of q by z only moves their origin.
  class Planes {
   public:
    explicit Planes(Index steps)
        : stride_((2 * steps + 1) * width + lane_count),
          origin_(steps),
          data_(2 * width * stride_, Contents::zeros) {}

    [[nodiscard]] Complex get(Index power, Index row, Index col) const {
      const Index at = place(power, col) + row;
      return {data_[at], data_[at + stride_]};
    }
    void set(Index power, Index row, Index col, Complex value) {
      const Index at = place(power, col) + row;
      data_[at] = value.real();
      data_[at + stride_] = value.imag();
    }
    [[nodiscard]] Block block(Index power, Index row, Index col) const {
      Block entries;
      for (int i = 0; i < B * B; ++i) entries(i) = get(power, row + i % B, col + i / B);
      return entries;
    }

    // (p, q) <- (p - q to_p, z (q - p to_q)), for the powers from `begin` to at least `end` - 1.
    void step(Index begin, Index end, const Block& to_p, const Block& to_q) {
      std::array<LanePoint, width * B> factors;
      for (int i = 0; i < B * B; ++i) {
        factors[i] = LanePoint::all(to_p(i));
        factors[B * B + i] = LanePoint::all(to_q(i));
      }
      std::array<double*, width> columns;
      for (int c = 0; c < width; ++c) columns[c] = &data_[place(begin, c)];
      const Index stride = stride_;
      for (Index i = 0; i < (end - begin) * width; i += lane_count) {
        std::array<LanePoint, width> old;
        for (int c = 0; c < width; ++c)
          old[c] = {load_once(columns[c] + i), load_once(columns[c] + i + stride)};
        for (int c = 0; c < width; ++c) {
          LanePoint sum = old[c];
          for (int k = 0; k < B; ++k) sum = sum - old[(c < B ? B : 0) + k] * factors[c * B + k];
          sum.real.store_unaligned(columns[c] + i);
          sum.imag.store_unaligned(columns[c] + i + stride);
        }
      }
      --origin_;
    }

   private:
    [[nodiscard]] Index place(Index power, Index col) const {
      return 2 * col * stride_ + (power + (col < B ? 0 : origin_)) * width;
    }

    Index stride_;
    Index origin_;
    Buffer<double> data_;
  };

  static Matrix<Complex> leaf_transfer(const Matrix<Complex>& given) {
    const Index steps = given.rows() / width;
    Planes residuals(steps);
    Planes transfer(steps);
    for (int c = 0; c < width; ++c) {
      transfer.set(0, c, c, 1);
      for (int r = 0; r < width; ++r) {
        for (Index j = 0; j < steps; ++j) residuals.set(j, r, c, given(r * steps + j, c));
      }
    }
    for (Index k = 0; k < steps; ++k) {
      const Block to_p = residuals.block(k, 0, B).inverse() * residuals.block(k, 0, 0);
      const Block to_q =
          residuals.block(steps - 1, B, 0).inverse() * residuals.block(steps - 1, B, B);
      residuals.step(k, steps, to_p, to_q);
      transfer.step(0, k + 1, to_p, to_q);
    }
    Matrix<Complex> result(width * (steps + 1), width);
    for (int c = 0; c < width; ++c) {
      for (int r = 0; r < width; ++r) {
        for (Index j = 0; j <= steps; ++j) result(r * (steps + 1) + j, c) = transfer.get(j, r, c);
      }
    }
    return result;
  }

  const Transform& transform_for(Index length) {
    return transforms_.try_emplace(round_up(length, 16), round_up(length, 16), *context_)
        .first->second;
  }

  Context* context_;
  std::map<Index, Transform> transforms_;
};

}  // namespace isodiag::detail
