// How much ESPRIT's rates scatter when its model is fitted again with fresh noise.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "isodiag/signal/fitting/misfit.hpp"
#include "isodiag/signal/fitting/poles.hpp"
#include "isodiag/signal/fitting/resampling.hpp"

namespace isodiag::detail {

// For each term, the step to its rates in another fit. The nearest pairs are matched first.
inline Matrix<Complex> steps_to(const Matrix<Complex>& rates, const Matrix<Complex>& others) {
  const Index k = rates.rows();
  const auto step = [&](Index pair, Index axis) {
    const Complex whole = others(pair / k, axis) - rates(pair % k, axis);
    return Complex(whole.real(), std::remainder(whole.imag(), 2 * std::numbers::pi));
  };
  Vector<double> distances = Vector<double>::Zero(k * others.rows());
  for (Index pair = 0; pair < k * others.rows(); ++pair)
    for (Index axis = 0; axis < rates.cols(); ++axis) distances[pair] += abs2(step(pair, axis));
  const Order order = sort_by(distances, [](double distance) { return distance; });
  Matrix<Complex> steps(k, rates.cols());
  std::vector<char> is_taken(k + others.rows());
  for (const Index pair : order) {
    if (is_taken[pair % k] != 0 || is_taken[k + pair / k] != 0) continue;
    is_taken[pair % k] = is_taken[k + pair / k] = 1;
    for (Index axis = 0; axis < rates.cols(); ++axis) steps(pair % k, axis) = step(pair, axis);
  }
  return steps;
}

// The root mean square of the replicates' steps, without those of fits that have lost the term.
inline double usual_size(const double* steps) {
  const Vector<double> all = vector_of(steps, replicates);
  const double limit = 30 * quantile_of(all, 0.25);
  double squares = 0;
  double count = 0;
  for (const double step : all) {
    if (step > limit && limit > 0) continue;
    squares += step * step;
    ++count;
  }
  return std::sqrt(squares / count);
}

// That of their real parts, and that of their imaginary parts. The model has these rates, and fits
// x, which is of order one.
template <class Scalar>
Matrix<Complex> scatter_of_rates(const Matrix<Complex>& rates, const Vector<Scalar>& model,
                                 const Vector<Scalar>& x, const Frame& frame, Session& session) {
  const Index k = rates.rows();
  Resampler<Scalar> noise(x, k, frame, session);
  const auto with_terms = [&](Index count) {
    Matrix<double> sizes(replicates, 2 * rates.size());
    for (Index done = 0; done < replicates; ++done) {
      const Vector<Scalar> y = added(model, 1, noise.next());
      const Triplets<Scalar> triplets(frame, leading_triplets(y, count, frame, {}, session));
      const Matrix<Complex> steps = steps_to(rates, shift_rates(y, triplets, session));
      for (Index i = 0; i < rates.size(); ++i) {
        sizes(done, 2 * i) = std::abs(steps(i).real());
        sizes(done, 2 * i + 1) = std::abs(steps(i).imag());
      }
    }
    Matrix<Complex> usual(k, rates.cols());
    for (Index i = 0; i < usual.size(); ++i)
      usual(i) = {usual_size(&sizes(0, 2 * i)), usual_size(&sizes(0, 2 * i + 1))};
    return usual;
  };
  Matrix<Complex> errors = with_terms(k);
  // Fresh red noise can push a clear but weak line out of the first k components.
  const double bin = 2 * std::numbers::pi / static_cast<double>(std::ranges::max(frame.lengths()));
  const Index more = std::min(2 * k + 4, frame.rank() / 2);
  if (more <= k || largest_modulus(errors) < 4 * bin) return errors;
  const Matrix<Complex> others = with_terms(more);
  for (Index i = 0; i < errors.size(); ++i)
    if (10 * std::abs(others(i)) < std::abs(errors(i))) errors(i) = others(i);
  return errors;
}

}  // namespace isodiag::detail
