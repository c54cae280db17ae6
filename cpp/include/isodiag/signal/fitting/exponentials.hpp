// Sums of k exponentials over t = 0, ..., N - 1 or over a grid, without their N x k matrix.
//
// Term j is exp(rates(j) (t - anchor)), where the anchor is the end at which it is largest, so
// nothing overflows. On a grid the rates have a column for each axis, and a term is the product of
// those. A series is a grid too, of t = block * size + i, with a few samples left over. One axis
// after another is then reduced to the span of its terms. Data have a column for each channel.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/dense.hpp"

namespace isodiag::detail {

inline double anchor_of(Complex rate, Index length) {
  return rate.real() > 0 ? static_cast<double>(length - 1) : 0;
}

// Writes exp(rate (t - anchor)) for t below `length`, as products of two short tables.
inline void write_wave(Complex rate, Index length, Complex* wave) {
  const Index step = std::max<Index>(1, static_cast<Index>(root(length)));
  const bool grows = rate.real() > 0;
  const auto at = [&](Index t) { return std::exp(rate * static_cast<double>(grows ? -t : t)); };
  Vector<Complex> fine(step);
  for (Index i = 0; i < step; ++i) fine[i] = at(i);
  for (Index first = 0; first < length; first += step) {
    const Complex coarse = at(first);
    for (Index i = first; i < std::min(first + step, length); ++i)
      wave[grows ? length - 1 - i : i] = times(coarse, fine[i - first]);
  }
}

// Row (b, a) is the product of row a of `fast` and row b of `slow`, entry by entry.
inline Matrix<Complex> paired_rows(const Matrix<Complex>& fast, const Matrix<Complex>& slow) {
  Matrix<Complex> pairs(fast.rows() * slow.rows(), fast.cols());
  for (Index j = 0; j < fast.cols(); ++j)
    for (Index b = 0; b < slow.rows(); ++b)
      for (Index a = 0; a < fast.rows(); ++a)
        pairs(b * fast.rows() + a, j) = times(fast(a, j), slow(b, j));
  return pairs;
}

// The terms along each axis, from the one that changes fastest; and at the samples left over.
struct Waves {
  Waves(const Matrix<Complex>& rates, const Extents& lengths) : samples(count_of(lengths)) {
    const Index k = rates.rows();
    const bool is_series = lengths.size() == 1;
    const Index size =
        samples / std::max<Index>(1, static_cast<Index>(root(samples / std::max<Index>(k, 1))));
    for (Index axis = std::ssize(lengths) - 1; axis >= 0; --axis) {
      Matrix<Complex>& own = axes.emplace_back(is_series ? size : lengths[axis], k);
      for (Index j = 0; j < k; ++j) write_wave(rates(j, axis), own.rows(), &own(0, j));
    }
    rest.resize(is_series ? samples % size : 0, k);
    if (!is_series) return;
    Matrix<Complex>& blocks = axes.emplace_back(samples / size, k);
    for (Index j = 0; j < k; ++j) {
      const double anchor = anchor_of(rates(j), samples);
      const auto at = [&](Index t, double from) {
        return std::exp(rates(j) * (static_cast<double>(t) - from));
      };
      for (Index b = 0; b < blocks.rows(); ++b)
        blocks(b, j) = at(b * size, anchor - anchor_of(rates(j), size));
      for (Index i = 0; i < rest.rows(); ++i) rest(i, j) = at(samples - rest.rows() + i, anchor);
    }
  }

  // The sum of the terms, with a row of `peaks` for each.
  [[nodiscard]] Matrix<Complex> sum(const Matrix<Complex>& peaks, Context& context) const {
    Matrix<Complex> total = zeros<Complex>(samples, peaks.cols());
    for (Index c = 0; c < peaks.cols() && peaks.rows() > 0; ++c) {
      Matrix<Complex> factors = matrix_of(&peaks(0, c), 1, peaks.rows());
      for (Index axis = 1; axis < std::ssize(axes); ++axis)
        factors = paired_rows(factors, axes[axis]);
      Eigen::Map<Matrix<Complex>> blocks(&total(0, c), axes[0].rows(), factors.rows());
      multiply_tall<Complex>(blocks, axes[0], transpose_of<Complex>(factors), context);
      context.poll();
    }
    if (peaks.rows() > 0)
      multiply_tall<Complex>(total.bottomRows(rest.rows()), rest, peaks, context);
    return total;
  }

  Index samples;
  std::vector<Matrix<Complex>> axes;
  Matrix<Complex> rest;
};

// Below this independence the peaks of a fit mean little.
inline constexpr double least_independence = 1e-5;

// The least-squares fit of some terms to data of order one.
class WaveFit {
 public:
  WaveFit(const Waves& waves, Session& session) : spare_(waves.rest.rows()) {
    const Index k = waves.rest.cols();
    if (k == 0) return;
    for (const Matrix<Complex>& axis : waves.axes) {
      Matrix<Complex> basis = bases_.empty() ? axis : paired_rows(triangle_, axis);
      if (&axis == &waves.axes.back()) basis = stacked(basis, waves.rest);
      triangle_ = factor_qr(basis, session.context);
      bases_.push_back(std::move(basis));
    }
    const double condition =
        std::sqrt(energy_of(triangle_) * energy_of(substituted(identity<Complex>(k))));
    independence_ = 1 / condition;
    if (independence_ > least_independence) return;
    svd_ = svd_of(triangle_, session);
    cutoff_ = epsilon * root(k * waves.samples);
    independence_ = svd_.S[k - 1] / svd_.S[0];
  }

  // One over the condition number, from below.
  [[nodiscard]] double independence() const { return independence_; }

  // Each term at its anchor.
  Matrix<Complex> peaks_for(const Matrix<Complex>& x, Context& context) {
    Matrix<Complex> targets(triangle_.rows(), x.cols());
    if (targets.size() == 0) return targets;
    for (Index c = 0; c < x.cols(); ++c) {
      Matrix<Complex> rest = matrix_of(&x(0, c), x.rows() - spare_, 1);
      for (const Matrix<Complex>& basis : bases_) {
        if (&basis == &bases_.back()) {
          rest = stacked(matrix_of(rest.data(), rest.size(), 1),
                         matrix_of(&x(0, c) + x.rows() - spare_, spare_, 1));
        }
        rest = inner_matrix<Complex>(basis,
                                     Eigen::Map<const Matrix<Complex>>(rest.data(), basis.rows(),
                                                                       rest.size() / basis.rows()),
                                     context);
      }
      std::copy_n(rest.data(), rest.size(), &targets(0, c));
    }
    return cutoff_ > 0 ? least_squares<Complex>(svd_, targets, cutoff_, context)
                       : substituted(std::move(targets));
  }

 private:
  [[nodiscard]] Matrix<Complex> substituted(Matrix<Complex> b) const {
    for (Index c = 0; c < b.cols(); ++c) {
      for (Index j = b.rows() - 1; j >= 0; --j) {
        const Complex entry = b(j, c) /= triangle_(j, j).real();
        for (Index i = 0; i < j && entry != 0.0; ++i) b(i, c) -= times(triangle_(i, j), entry);
      }
    }
    return b;
  }

  Index spare_;
  std::vector<Matrix<Complex>> bases_;
  Matrix<Complex> triangle_;
  double independence_ = 1;
  // Only for terms that are nearly dependent.
  SVDResult<Complex> svd_;
  double cutoff_ = 0;
};

// The terms at t = 0, where one that grows fast may round to zero.
inline Matrix<Complex> amplitudes_of(const Matrix<Complex>& rates, Matrix<Complex> peaks,
                                     const Extents& lengths) {
  for (Index j = 0; j < rates.rows(); ++j) {
    Complex exponent = 0;
    for (Index axis = 0; axis < rates.cols(); ++axis)
      exponent -= rates(j, axis) * anchor_of(rates(j, axis), lengths[axis]);
    const Complex half = std::exp(exponent / 2.0);
    for (Index c = 0; c < peaks.cols(); ++c) peaks(j, c) = times(times(peaks(j, c), half), half);
  }
  return peaks;
}

}  // namespace isodiag::detail
