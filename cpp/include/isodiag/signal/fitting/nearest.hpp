// The series of rank k that is nearest to the data, in the norm of a trajectory matrix.
//
// The series of rank k are the sums of k exponentials, whatever the window. Gauss-Newton steps move
// along them, and after each step ESPRIT at the best window, half the series, returns to them.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/sum.hpp"
#include "isodiag/signal/trajectory/leading.hpp"

namespace isodiag::detail {

// The changes of a sum with its amplitudes and rates: each exponential, the same times s, and
// polynomials for the trend.
class Tangents {
 public:
  Tangents(const ExponentialSum& sum, Index length, Context& context)
      : rates_(sum.rates),
        positions_(positions_of(length)),
        polynomials_(divided_differences(stacked(sum.slow, sum.slow), length, context)) {}

  [[nodiscard]] Index count() const { return 2 * rates_.size() + polynomials_.cols(); }

  // As columns, at some samples.
  Matrix<Complex> at(Index first, Index size, Context& context) const {
    const Index k = rates_.size();
    const Vector<double> s = vector_of(&positions_[first], size);
    Matrix<Complex> columns(size, count());
    for (Index j = 0; j < k; ++j) {
      write_wave(rates_(j), size, &columns(0, j));
      const Complex factor =
          std::exp(rates_(j) * (static_cast<double>(first) + anchor_of(rates_(j), size) -
                                anchor_of(rates_(j), positions_.size())));
      for (Index i = 0; i < size; ++i) {
        columns(i, j) = times(columns(i, j), factor);
        columns(i, k + j) = s[i] * columns(i, j);
      }
    }
    multiply_tall<Complex>(columns.rightCols(polynomials_.cols()),
                           converted<Complex>(chebyshev_columns(s, polynomials_.rows())),
                           polynomials_, context);
    return columns;
  }

 private:
  Matrix<Complex> rates_;
  Vector<double> positions_;
  Matrix<Complex> polynomials_;
};

// The weighted projection of the residual on those.
inline Matrix<Complex> tangent_step(const ExponentialSum& sum, Matrix<Complex> residual,
                                    const Vector<double>& weights, Session& session) {
  constexpr Index batch = 4096;
  Context& context = session.context;
  const Index n = residual.size();
  const Tangents tangents(sum, n, context);
  if (tangents.count() == 0) return zeros<Complex>(n, 1);
  Matrix<Complex> gram = zeros<Complex>(tangents.count(), tangents.count());
  Matrix<Complex> moments = zeros<Complex>(tangents.count(), 1);
  for (Index first = 0; first < n; first += batch) {
    const Index size = std::min(batch, n - first);
    const Matrix<Complex> columns = tangents.at(first, size, context);
    const Matrix<Complex> weighted = scaled_rows(columns, vector_of(&weights[first], size));
    gram = added(gram, 1, inner_matrix<Complex>(weighted, columns, context));
    moments = added(moments, 1,
                    inner_matrix<Complex>(weighted, residual.middleRows(first, size), context));
  }
  Vector<double> scales(gram.rows());
  for (Index j = 0; j < scales.size(); ++j)
    scales[j] = 1 / std::sqrt(std::max(gram(j, j).real(), 1e-300));
  SVDResult<Complex> svd = svd_of(scaled_rows(scaled_columns(gram, scales), scales), session);
  const Matrix<Complex> amounts = scaled_rows(
      least_squares<Complex>(svd, scaled_rows(moments, scales), 1e-14, context), scales);
  for (Index first = 0; first < n; first += batch) {
    const Index size = std::min(batch, n - first);
    multiply_tall<Complex>(residual.middleRows(first, size), tangents.at(first, size, context),
                           amounts, context);
  }
  return residual;
}

// A local optimum for the first series, from the best fit to any; nothing if none fits.
template <class Scalar>
std::optional<Vector<Scalar>> nearest_of_rank(const std::vector<Vector<Scalar>>& starts, Index k,
                                              const Frame& frame, Session& session) {
  constexpr int most_steps = 50;
  struct Point {
    double distance = forever;
    ExponentialSum sum{};
    Vector<Scalar> series{};
  };
  const Vector<Scalar>& x = starts[0];
  if (x.size() < 2 * k) return {};
  const Frame half = half_frame(x.size(), k + 1);
  const auto point_near = [&](const Vector<Scalar>& y) -> Point {
    try {
      const Triplets<Scalar> triplets(half, leading_triplets(y, k, half, {}, session));
      ExponentialSum sum = fit_sum(y, triplets.first(triplets.rank(y)), session);
      Vector<Scalar> series =
          frame.from_channels(converted<Scalar>(sum.at(frame.shape(), session.context)));
      return {frame.norm(difference(x, series)), std::move(sum), std::move(series)};
    } catch (const ConvergenceError&) {
      return {};
    }
  };
  Point best;
  for (const Vector<Scalar>& start : starts) {
    Point point = point_near(start);
    if (point.distance < best.distance) best = std::move(point);
  }
  if (best.distance == forever) return {};
  const double rounding = epsilon * frame.norm(x);
  for (int done = 0; done < most_steps; ++done) {
    const Vector<Scalar> step = frame.from_channels(converted<Scalar>(
        tangent_step(best.sum, converted<Complex>(frame.by_channel(difference(x, best.series))),
                     frame.multiplicities(), session)));
    const double length = frame.norm(step);
    if (!(length > std::max(1e-7 * best.distance, rounding))) break;
    // Rounding blurs a distance by more than the last steps gain.
    const double limit = best.distance + std::min(rounding, length);
    Point trial;
    for (int cuts = 0; cuts < 4 && !(trial.distance < limit); ++cuts)
      trial = point_near(added(best.series, std::ldexp(1.0, -2 * cuts), step));
    if (!(trial.distance < limit)) break;
    best = std::move(trial);
  }
  return std::move(best.series);
}

}  // namespace isodiag::detail
