// Which states of a system the covariances of its outputs clearly show, and how many lags to take.
//
// A state is a pattern in the past that predicts one in the future. Its strength is their
// correlation, over the largest that N samples of white noise would have.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/spectrum.hpp"
#include "isodiag/signal/trajectory/triplets.hpp"

namespace isodiag::detail {

inline double chance_correlation(Index rows, Index channels, Index samples) {
  const double freedom = 4 * static_cast<double>(channels) + 1.5 * std::log(1.0 * rows) + 1;
  return 1.05 * std::sqrt(freedom) * root(rows) / root(samples);
}

// Up to so many block rows, chance stays well below the correlation of a mode.
inline Index telling_rows(Index rows, Index channels, Index samples) {
  while (rows > 2 && chance_correlation(rows, channels, samples) > 0.3) rows -= 1 + rows / 16;
  return rows;
}

// The period, in samples, of the slowest clear peak in Welch's spectrum; or zero. The columns are
// channels of order one without a mean.
template <class Scalar>
double slowest_period(const Matrix<Scalar>& y, Context& context) {
  constexpr Index stretches = 24;
  const auto size = static_cast<Index>(
      std::bit_floor(static_cast<std::size_t>(std::min<Index>(y.rows() / stretches, 1 << 14))));
  if (size < 64) return 0;
  Vector<double> taper(size);
  for (Index t = 0; t < size; ++t) taper[t] = static_cast<double>(std::min(t, size - t));
  Vector<double> power = Vector<double>::Zero(size);
  for (Index i = 0; i < stretches; ++i) {
    const Matrix<Scalar> part = y.middleRows(i * (y.rows() / stretches), size);
    power = added(power, 1,
                  row_powers(transformed(converted<Complex>(scaled_rows(part, taper)), {size})));
    context.poll();
  }
  // It rises to a peak from a quarter of its height, and falls to that again.
  double valley = forever;
  Index peak = 0;
  for (Index f = 1; f < size / 2; ++f) {
    power[f] += power[size - f];
    if (peak > 0 && 4 * power[f] < power[peak]) return static_cast<double>(size) / peak;
    if (power[f] > (peak > 0 ? power[peak] : 4 * valley)) peak = f;
    valley = std::min(valley, power[f]);
  }
  return 0;
}

class StateStrengths {
 public:
  // From the covariances at the lags from zero on, and triplets of their Hankel matrix.
  template <class Scalar>
  StateStrengths(const Vector<Scalar>& covariances, Index samples, const Triplets<Scalar>& triplets,
                 Context& context) {
    const Index channels = triplets.frame().shape()[1];
    const Index rows = telling_rows(triplets.frame().window()[0], channels, samples);
    const double size = size_of(covariances);
    chance_ = chance_correlation(rows, channels, samples);
    Vector<double> roots = divided(triplets.values(), size);
    for (double& value : roots) value = std::sqrt(value);
    const Frame frame({2 * rows - 1, channels, channels}, {rows, channels, 1});
    Offsets backwards = first_numbers(frame.rows());
    for (Index& i : backwards) i = (rows - 1 - i / channels) * channels + i % channels;
    for (const int side : {0, 1}) {
      // The covariance matrix of the future, or the conjugate of that of the past.
      Vector<Scalar> blocks(frame.size());
      for (Index i = 0; i < blocks.size(); ++i) {
        const Index lag = i / (channels * channels) - (rows - 1);
        Index row = i / channels % channels;
        Index col = i % channels;
        if ((lag < 0) != (side == 1)) std::swap(row, col);
        const Scalar entry = covariances[(std::abs(lag) * channels + row) * channels + col] / size;
        blocks[i] = (lag < 0 ? conj(entry) : entry) * (1 - std::abs(lag) / (1.0 * samples));
      }
      const Matrix<Scalar> x = scaled_columns<Scalar>(
          (side == 0 ? triplets.u() : triplets.v()).topRows(frame.rows()), roots);
      const Matrix<Scalar> image = Trajectory<Scalar>(blocks, frame.levels)
                                       .times(plain, gathered_rows<Scalar>(x, backwards), context);
      squares_[side] = converted<Complex>(gram_matrix<Scalar>(x, context));
      variances_[side] = converted<Complex>(inner_matrix<Scalar>(x, image, context));
    }
  }

  // That of the term which these first coordinates of the balanced model give on the two sides.
  [[nodiscard]] double of(const Vector<Complex>& left, const Vector<Complex>& right) const {
    const auto form = [](const Matrix<Complex>& m, const Vector<Complex>& x) {
      Complex sum = 0;
      for (Index j = 0; j < x.size(); ++j)
        for (Index i = 0; i < x.size() && x[j] != 0.0; ++i) sum += conj(x[i]) * m(i, j) * x[j];
      return std::abs(sum);
    };
    return form(squares_[0], left) * form(squares_[1], right) /
           (chance_ * std::sqrt(form(variances_[0], left) * form(variances_[1], right)) + 1e-300);
  }

  [[nodiscard]] std::vector<double> of_each() const {
    std::vector<double> strengths(squares_[0].cols());
    for (Index j = 0; j < std::ssize(strengths); ++j) {
      Vector<Complex> state = Vector<Complex>::Zero(j + 1);
      state[j] = 1;
      strengths[j] = of(state, state);
    }
    return strengths;
  }

 private:
  double chance_;
  std::array<Matrix<Complex>, 2> squares_;
  std::array<Matrix<Complex>, 2> variances_;
};

// The states up to the last whose strength exceeds one.
inline Index clear_states(const std::vector<double>& strengths) {
  Index count = std::ssize(strengths);
  while (count > 0 && !(strengths[count - 1] > 1)) --count;
  return count;
}

}  // namespace isodiag::detail
