// A sum of exponentials fitted to data of order one, to their rounding.
//
// The rates of an offset or a polynomial trend nearly coincide at zero, and their amplitudes
// cancel. So the sum of those terms is a Chebyshev series in s, which runs from -1 to 1 over the
// samples. Here the data have a column for each channel.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/exponentials.hpp"
#include "isodiag/signal/fitting/poles.hpp"
#include "isodiag/signal/trajectory/chebyshev.hpp"

namespace isodiag::detail {

// It takes a Chebyshev series to its integral from zero, without the highest term.
inline Matrix<Complex> chebyshev_integral(Index size) {
  Matrix<Complex> integral = zeros<Complex>(size, size);
  for (Index j = 0; j < size; ++j) {
    const auto put = [&](Index degree, double coefficient) {
      if (degree < size) integral(degree, j) += coefficient;
      if (degree % 2 == 0) integral(0, j) += degree % 4 == 0 ? -coefficient : coefficient;
    };
    put(j + 1, j == 0 ? 1 : 0.5 / static_cast<double>(j + 1));
    if (j > 1) put(j - 1, -0.5 / static_cast<double>(j - 1));
  }
  return integral;
}

// As columns, Chebyshev series that span the exponentials even where rates repeat. Each solves
// f' = exponent f + the one before it.
inline Matrix<Complex> divided_differences(const Matrix<Complex>& rates, Index length,
                                           Context& context) {
  const double half = static_cast<double>(length - 1) / 2;
  const double largest = largest_modulus(rates) * half;
  const Index size =
      rates.size() + 2 + static_cast<Index>(16 * std::pow(largest, 0.4) + (largest > 1e-6 ? 6 : 0));
  const Matrix<Complex> integral = chebyshev_integral(size);
  Matrix<Complex> terms(size, rates.size());
  Matrix<Complex> source = zeros<Complex>(size, 1);
  source(0) = 1;
  for (Index j = 0; j < rates.size(); ++j) {
    Matrix<Complex> equation = identity<Complex>(size);
    for (Index i = 0; i < equation.size(); ++i) equation(i) -= times(rates(j) * half, integral(i));
    const Matrix<Complex> term = solved(equation, source, context);
    terms.col(j) = divided(vector_of(term.data(), size), largest_modulus(term));
    source = product_of<Complex>(integral, terms.col(j), context);
  }
  return terms;
}

// The polynomial, whose terms have the slow rates, plus the other exponentials.
struct ExponentialSum {
  Matrix<Complex> slow;
  Matrix<Complex> polynomial;
  Matrix<Complex> rates;
  Matrix<Complex> peaks;
  // One over the condition number of the exponentials.
  double independence = 1;

  [[nodiscard]] Matrix<Complex> at(const Extents& lengths, Context& context) const {
    Matrix<Complex> total = Waves(rates, lengths).sum(peaks, context);
    if (polynomial.size() == 0) return total;
    return added(std::move(total), 1, polynomials_at(polynomial, lengths[0]));
  }
};

// The nearest sum with these rates, after so many passes on its residual.
inline ExponentialSum nearest_sum(const Matrix<Complex>& slow, const Matrix<Complex>& rates,
                                  const Matrix<Complex>& x, const Extents& lengths, int passes,
                                  Session& session) {
  Context& context = session.context;
  const Waves waves(rates, lengths);
  WaveFit fit(waves, session);
  const auto without = [&](Matrix<Complex> y, const Matrix<Complex>& peaks) {
    return added(std::move(y), -1, waves.sum(peaks, context));
  };
  // What the other exponentials cannot explain of each polynomial decides its coefficient.
  Matrix<Complex> basis;
  Matrix<Complex> shares;
  SVDResult<Complex> unexplained;
  if (slow.size() > 0) {
    basis = divided_differences(slow, x.rows(), context);
    Matrix<Complex> columns = polynomials_at(basis, x.rows());
    shares = fit.peaks_for(columns, context);
    unexplained = svd_of(without(std::move(columns), shares), session);
  }
  ExponentialSum sum{slow, zeros<Complex>(basis.rows(), x.cols()), rates,
                     zeros<Complex>(rates.rows(), x.cols()), fit.independence()};
  for (int pass = 0; pass < passes; ++pass) {
    const Matrix<Complex> residual = pass == 0 ? x : added(x, -1, sum.at(lengths, context));
    Matrix<Complex> peaks = fit.peaks_for(residual, context);
    if (slow.size() > 0) {
      const Matrix<Complex> weights =
          least_squares<Complex>(unexplained, without(residual, peaks), 1e-13, context);
      peaks = added(std::move(peaks), -1, product_of<Complex>(shares, weights, context));
      sum.polynomial = added(sum.polynomial, 1, product_of<Complex>(basis, weights, context));
    }
    sum.peaks = added(sum.peaks, 1, peaks);
  }
  return sum;
}

// Corrects the trend for the rounding of its rates, which a matrix with a short side magnifies.
inline ExponentialSum with_exact_trend(ExponentialSum sum, const Matrix<Complex>& x, Index side,
                                       Session& session) {
  const Index n = x.rows();
  double slope = 0;
  for (Index c = 0; c < x.cols(); ++c) {
    double own = 0;
    for (Index j = 1; j < sum.polynomial.rows(); ++j) own += std::abs(sum.polynomial(j, c));
    slope = std::max(slope, own);
  }
  const double doubt =
      16 * epsilon * slope *
      std::pow(static_cast<double>(n) / side, static_cast<double>(sum.slow.size()));
  if (n < 4 * side || doubt < epsilon * largest_modulus(x)) return sum;
  ExponentialSum freer = nearest_sum(stacked(sum.slow, sum.slow), sum.rates, x, {n}, 2, session);
  freer.slow = sum.slow;
  const Matrix<Complex> change =
      added(freer.at({n}, session.context), -1, sum.at({n}, session.context));
  return largest_modulus(change) <= doubt ? freer : sum;
}

// The best of some doubtful fits, if that explains enough.
template <class Scalar>
ExponentialSum best_that_fits(const std::vector<ExponentialSum>& sums, const Vector<Scalar>& x,
                              const Triplets<Scalar>& triplets, Context& context) {
  const Frame& frame = triplets.frame();
  const Matrix<Complex> data = converted<Complex>(frame.by_channel(x));
  const auto distance_to = [&](const Matrix<Complex>& y) {
    return frame.norm(frame.from_channels(added(data, -1, y)));
  };
  const ExponentialSum* best = sums.data();
  double least = forever;
  for (const ExponentialSum& sum : sums) {
    const double misfit = distance_to(sum.at(frame.lengths(), context));
    if (misfit < least) best = &sum;
    least = std::min(least, misfit);
  }
  const double signal = frame.moving.size() > 1
                            ? frame.norm(without_level(x, level_of(x, frame), frame))
                            : distance_to(polynomials_at(best->polynomial, data.rows()));
  const double allowed = 20 * frame.norm(difference(x, triplets.series(context))) + 1e-4 * signal;
  if (least <= allowed + 64 * epsilon * frame.norm(x)) return *best;
  throw ConvergenceError(
      "no sum of that many exponentials fits the series, because its poles are repeated or "
      "infinite; remove its trend or its spikes, or change k or the window");
}

// The sum whose rates are ESPRIT's from the triplets of x, all of which count.
template <class Scalar>
ExponentialSum fit_sum(const Vector<Scalar>& x, const Triplets<Scalar>& triplets,
                       Session& session) {
  Context& context = session.context;
  const Frame& frame = triplets.frame();
  const Extents lengths = frame.lengths();
  const Matrix<Complex> rates = shift_rates(x, triplets, session);
  const Matrix<Complex> data = converted<Complex>(frame.by_channel(x));
  const int passes = triplets.trend() > 0 ? 2 : 1;
  if (lengths.size() > 1) {
    return best_that_fits(
        {nearest_sum(zeros<Complex>(0, rates.cols()), rates, data, lengths, passes, session)}, x,
        triplets, context);
  }
  // The largest rate of a term of the trend, over the whole series, depends on whether that dwarfs
  // the rest.
  const double limit = triplets.large() > 0 ? 26 : 4;
  std::vector<Index> slow;
  for (Index j = 0; j < rates.size() && triplets.trend() > 0; ++j)
    if (std::abs(rates(j)) * static_cast<double>(data.rows() - 1) <= limit) slow.push_back(j);
  ExponentialSum sum = nearest_sum(gathered_rows<Complex>(rates, slow),
                                   gathered_rows<Complex>(rates, others_than(slow, rates.size())),
                                   data, lengths, passes, session);
  const Index axis = frame.moving[0];
  if (sum.independence < 1e-6 ||
      norm_of(last_lag<Scalar>(triplets.u(), frame.window(), axis), session) > 1 - 1e-10) {
    const Matrix<Complex> apart = separated(sum.rates, data.rows(), context);
    sum = best_that_fits({sum, nearest_sum(sum.slow, apart, data, lengths, 2, session)}, x,
                         triplets, context);
  }
  return slow.empty() ? sum
                      : with_exact_trend(std::move(sum), data, frame.short_side(axis), session);
}

}  // namespace isodiag::detail
