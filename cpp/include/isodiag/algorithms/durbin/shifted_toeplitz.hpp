// A Hermitian Toeplitz matrix, scaled to entries of order one, with what bisection asks of it:
// bounds on its spectrum, and counts and solves at many shifts.
//
// A count is exact for a matrix within some radius of T. The recursion does not pivot, so that
// radius grows with the spread of the prediction errors, and is infinite if one of them vanishes.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "isodiag/algorithms/durbin/recursion.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/double_double.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/triple_double.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/fft/pocketfft.hpp"
#include "isodiag/kernels/tridiagonal/bracket.hpp"
#include "isodiag/matrices/toeplitz.hpp"

namespace isodiag::detail {

struct RayleighQuotient {
  double value;
  double residual;
};

template <class Scalar>
class ShiftedToeplitz {
 public:
  ShiftedToeplitz(const Toeplitz<Scalar>& a, Context& context)
      : context_(&context),
        op_(Access::make_operator(a)),
        column_(divided(a.first_column(), op_.scale())) {
    require_exact_arithmetic();
    // T is a block of a circulant matrix, whose eigenvalues therefore enclose its own. The Rayleigh
    // quotients of the Fourier vectors lie inside.
    const Index n = size();
    Vector<Complex> padded = Vector<Complex>::Zero(fast_dft_length(2 * n));
    padded.head(n) = 2 * column_;
    padded[0] /= 2;
    const Vector<double> circulant = dft(padded).real();
    context.poll();
    const double last_weight = 1 / static_cast<double>(n);
    padded.head(n).array() *= Eigen::ArrayXd::LinSpaced(n, 1, last_weight);
    norm_ = std::max(dft(padded).real().cwiseAbs().maxCoeff(), column_.norm());
    const double margin = 8 * epsilon * circulant.cwiseAbs().maxCoeff();
    lowest_ = circulant.minCoeff() - margin;
    highest_ = circulant.maxCoeff() + margin;
  }

  [[nodiscard]] Index size() const { return column_.size(); }
  [[nodiscard]] double scale() const { return op_.scale(); }
  [[nodiscard]] double lowest() const { return lowest_; }
  [[nodiscard]] double highest() const { return highest_; }
  // The 2-norm, from below.
  [[nodiscard]] double norm() const { return norm_; }

  // `predictors` is empty, or has a column for each shift.
  std::vector<Count> count(const std::vector<double>& shifts, Precision precision,
                           MatrixRef<Scalar> predictors) {
    std::vector<Count> counts(shifts.size());
    if (shifts.size() <= 2 && precision == Precision::plain_double && predictors.size() == 0) {
      context_->info().recursions += std::ssize(shifts);
      context_->for_long_pieces(std::ssize(shifts), 1, [&](Index i, Index, const auto& checkpoint) {
        [[maybe_unused]] const FlushSubnormals flush;
        counts[i] =
            interpret(count_one_shift(column_, shifts[i], checkpoint), 0, shifts[i], precision);
      });
      return counts;
    }
    for_passes(shifts, precision, [&](auto& recursion, Lanes lanes, Index first, Index used) {
      const PivotSummary summary =
          recursion.count(lanes, predictors.size() > 0 ? predictors.middleCols(first, used)
                                                       : predictors.leftCols(0));
      for (Index lane = 0; lane < used; ++lane) {
        counts[first + lane] = interpret(summary, lane, shifts[first + lane], precision);
      }
    });
    return counts;
  }

  // Column i becomes (T - shifts[i])^-1 times itself.
  void solve(const std::vector<double>& shifts, Precision precision, MatrixRef<Scalar> columns) {
    for_passes(shifts, precision, [&](auto& recursion, Lanes lanes, Index first, Index used) {
      recursion.solve(lanes, columns.middleCols(first, used));
    });
  }

  // (T - shift) x, by the FFT product.
  Vector<Scalar> residual(const ConstVectorRef<Scalar>& x, double shift) {
    Vector<Scalar> image(size());
    op_.apply(plain, x.data(), image.data(), *context_);
    return image - shift * x;
  }

  RayleighQuotient rayleigh_quotient(const ConstVectorRef<Scalar>& x, double guess) {
    const Vector<Scalar> unit = x / x.norm();
    const Vector<Scalar> defect = residual(unit, guess);
    const double correction = std::real(dot<Scalar>(unit, defect, *context_));
    return {.value = guess + correction, .residual = (defect - correction * unit).norm()};
  }

 private:
  // The budget is for these, in passes of eight shifts in doubles.
  void count_precise(Index shifts, Precision precision) {
    context_->info().precise_recursions += shifts;
    extra_passes_ += ceil_div(shifts, 8) * (precision == Precision::double_double ? 10 : 40);
    if (context_->budget().is_below(static_cast<double>(extra_passes_))) {
      throw ConvergenceError(
          "close eigenvalues need Durbin's recursion in extra precision; use another method");
    }
  }

  template <class Body>
  void for_passes(const std::vector<double>& shifts, Precision precision, const Body& body) {
    const Index total = std::ssize(shifts);
    context_->info().recursions += total;
    if (precision != Precision::plain_double) count_precise(total, precision);
    const Index grain = lane_count * (1 + 4096 / (size() * size()));
    context_->for_long_pieces(total, grain, [&](Index begin, Index count, const auto& checkpoint) {
      const auto run = [&](auto recursion) {
        for (Index first = begin; first < begin + count; first += lane_count) {
          const Index used = std::min(lane_count, total - first);
          std::array<double, lane_count> lanes{};
          for (Index i = 0; i < lane_count; ++i) lanes[i] = shifts[first + std::min(i, used - 1)];
          body(recursion, Lanes::load_unaligned(lanes.data()), first, used);
        }
      };
      // Predictors of banded and smooth columns decay to nothing.
      [[maybe_unused]] const FlushSubnormals flush;
      if (precision == Precision::plain_double) {
        run(DurbinRecursion<Scalar, Lanes>(column_, checkpoint));
      } else if (precision == Precision::double_double) {
        run(DurbinRecursion<Scalar, DoubleDouble<Lanes>>(column_, checkpoint));
      } else {
        run(DurbinRecursion<Scalar, TripleDouble<Lanes>>(column_, checkpoint));
      }
    });
  }

  [[nodiscard]] Count interpret(const PivotSummary& summary, Index lane, double shift,
                                Precision precision) const {
    const double extent = std::max(highest_ - shift, shift - lowest_);
    const double growth =
        std::max({1.0, summary.largest.get(lane) / extent, extent / summary.smallest.get(lane)});
    // One nearly singular leading block costs `growth`, but the errors of two multiply. The factors
    // are empirical, about ten times the errors seen.
    const double compounded =
        summary.largest.get(lane) * summary.second_largest.get(lane) / abs2(extent);
    const double amplification = std::max(4 * root(size()) * growth, 32 * compounded);
    const double unit = precision == Precision::plain_double    ? epsilon
                        : precision == Precision::double_double ? epsilon * epsilon
                                                                : epsilon * epsilon * epsilon / 4;
    const double log_determinant = summary.log_determinant.get(lane);
    return {.shift = shift,
            .below = static_cast<Index>(summary.negatives.get(lane)),
            .log_determinant = log_determinant,
            .radius = std::isfinite(log_determinant) ? unit * amplification * extent
                                                     : std::numeric_limits<double>::infinity()};
  }

  Context* context_;
  Operator<Scalar> op_;
  Vector<Scalar> column_;
  double lowest_ = 0;
  double highest_ = 0;
  double norm_ = 0;
  Index extra_passes_ = 0;
};

}  // namespace isodiag::detail
