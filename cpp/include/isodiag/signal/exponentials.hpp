// Sums of k exponentials over t = 0, ..., N - 1, without their N x k matrix.
//
// Term j is exp(rates[j] (t - anchor)), where the anchor is the end at which it is largest, so
// nothing overflows. With t = block * size + i, the matrix is one block, repeated with other
// factors, and one QR factorisation serves all blocks.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"
#include "isodiag/kernels/dense/vectors.hpp"

namespace isodiag::detail {

inline double anchor_of(Complex rate, Index length) {
  return rate.real() > 0 ? static_cast<double>(length - 1) : 0;
}

struct FactoredExponentials {
  Matrix<Complex> block;
  Matrix<Complex> factors;  // A column for each repeat.
  Matrix<Complex> rest;     // The rows left over.
};

ISODIAG_LAZY
FactoredExponentials factored_exponentials(const Vector<Complex>& rates, Index length) {
  const Index k = rates.size();
  const Index size = length / std::max<Index>(1, static_cast<Index>(root(length / k)));
  const auto step = static_cast<Index>(root(size));
  FactoredExponentials result{Matrix<Complex>(size, k), Matrix<Complex>(k, length / size),
                              Matrix<Complex>(length % size, k)};
  Vector<Complex> fine(step);
  for (Index j = 0; j < k; ++j) {
    const auto at = [&](Index t, double anchor) {
      return std::exp(rates[j] * (static_cast<double>(t) - anchor));
    };
    // The block comes from products of two short tables, counted from its anchor.
    const Index sign = rates[j].real() > 0 ? -1 : 1;
    for (Index i = 0; i < step; ++i) fine[i] = at(sign * i, 0);
    for (Index first = 0; first < size; first += step) {
      const Complex coarse = at(sign * first, 0);
      for (Index i = first; i < std::min(first + step, size); ++i) {
        result.block(sign > 0 ? i : size - 1 - i, j) = times(coarse, fine[i - first]);
      }
    }
    const double anchor = anchor_of(rates[j], length);
    for (Index b = 0; b < length / size; ++b) {
      result.factors(j, b) = at(b * size, anchor - anchor_of(rates[j], size));
    }
    for (Index i = 0; i < length % size; ++i)
      result.rest(i, j) = at(length - length % size + i, anchor);
  }
  return result;
}

ISODIAG_LAZY
Vector<Complex> sum_exponentials(const Vector<Complex>& rates, const Vector<Complex>& peaks,
                                 Index length, Context& context) {
  Vector<Complex> sum = Vector<Complex>::Zero(length);
  if (rates.size() == 0) return sum;
  FactoredExponentials terms = factored_exponentials(rates, length);
  for (Index j = 0; j < rates.size(); ++j) terms.factors.row(j) *= peaks[j];
  Eigen::Map<Matrix<Complex>> blocks(sum.data(), terms.block.rows(), terms.factors.cols());
  multiply_tall<Complex>(blocks, terms.block, terms.factors, context);
  multiply_tall<Complex>(sum.tail(terms.rest.rows()), terms.rest, peaks, context);
  return sum;
}

// Replaces A by Q and returns R, by Gram-Schmidt. A column in the span of the others becomes zero.
ISODIAG_LAZY
Matrix<Complex> factor_qr(MatrixRef<Complex> a, Context& context) {
  Matrix<Complex> r = Matrix<Complex>::Zero(a.cols(), a.cols());
  for (Index j = 0; j < a.cols(); ++j) {
    double size = norm<Complex>(a.col(j), context);
    bool is_kept = j == 0;
    for (int pass = 0; pass < 4 && !is_kept; ++pass) {
      r.col(j).head(j) += take_out<Complex>(a.leftCols(j), a.col(j), context);
      const double before = std::exchange(size, norm<Complex>(a.col(j), context));
      is_kept = size >= before / std::numbers::sqrt2;
    }
    is_kept = is_kept && size > 1e-140;
    r(j, j) = is_kept ? size : 0;
    scale_vector<Complex>(a.col(j), is_kept ? 1 / size : 0, context);
    context.poll();
  }
  return r;
}

// Below this independence the peaks of a fit mean little.
inline constexpr double least_independence = 1e-5;

struct ExponentialFit {
  // Each term at its anchor.
  Vector<Complex> peaks;
  double independence = 0;  // One over the condition number, from below.
  // [R, c]: the peaks solve R p = c.
  Matrix<Complex> triangle;
};

// The sum nearest to a series of order one, for at least one rate and no more than its length.
ISODIAG_LAZY
ExponentialFit fit_peaks(const Vector<Complex>& rates, const Vector<Complex>& x, Context& context) {
  const Index k = rates.size();
  FactoredExponentials terms = factored_exponentials(rates, x.size());
  const Index blocks = terms.factors.cols();
  const Index spare = terms.rest.rows();
  const Matrix<Complex> r = factor_qr(terms.block, context);
  const Matrix<Complex> targets = inner_matrix<Complex>(
      terms.block, Eigen::Map<const Matrix<Complex>>(x.data(), terms.block.rows(), blocks),
      context);
  Matrix<Complex> stacked(k * blocks + spare, k + 1);
  for (Index j = 0; j < k; ++j) {
    for (Index b = 0; b < blocks; ++b) {
      for (Index i = 0; i < k; ++i) stacked(b * k + i, j) = times(r(i, j), terms.factors(j, b));
    }
    stacked.col(j).tail(spare) = terms.rest.col(j);
  }
  std::copy_n(targets.data(), targets.size(), &stacked(0, k));
  stacked.col(k).tail(spare) = x.tail(spare);

  ExponentialFit fit{.peaks = {}, .triangle = factor_qr(stacked, context).topRows(k)};
  // Back substitution gives the inverse, and in the last column the solution.
  Matrix<Complex> solved = Matrix<Complex>::Identity(k, k + 1);
  solved.col(k) = fit.triangle.col(k);
  for (Index c = 0; c <= k; ++c) {
    for (Index j = std::min(c, k - 1); j >= 0; --j) {
      const Complex entry = solved(j, c) /= fit.triangle(j, j).real();
      for (Index i = 0; i < j; ++i) solved(i, c) -= times(fit.triangle(i, j), entry);
    }
    context.poll();
  }
  fit.peaks = solved.col(k);
  const double condition = fit.triangle.leftCols(k).norm() * solved.leftCols(k).norm();
  fit.independence = std::isfinite(condition) ? 1 / condition : 0;
  return fit;
}

ISODIAG_SHARED(common, sum_exponentials<>);
ISODIAG_SHARED(common, fit_peaks<>);

}  // namespace isodiag::detail
