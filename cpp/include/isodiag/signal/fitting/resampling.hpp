// Fresh noise like the residual of a fit, for Efron's bootstrap.
//
// The residual's innovations are drawn at random, with random signs, and get their colour back. All
// channels are drawn from one time, so the noise keeps their correlations.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "isodiag/signal/fitting/colour.hpp"
#include "isodiag/signal/trajectory/leading.hpp"

namespace isodiag::detail {

// They give a standard error to a tenth, which costs an interval half a point of its coverage.
inline constexpr Index replicates = 64;

template <class Scalar>
class Resampler {
 public:
  // The noise is what k components leave of x, which is of order one. The frame must outlive it.
  Resampler(const Vector<Scalar>& x, Index k, const Frame& frame, Session& session)
      : frame_(&frame), model_(fitted(x, k, session)), colour_(colour_of(difference(x, model_))) {
    // The components absorb some noise, and some of its colour. A few trials measure how much.
    std::vector<Vector<Scalar>> reflections;
    double left = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Vector<Scalar> y = added(model_, 1, next());
      const Colour<Scalar> colour = colour_of(difference(y, fitted(y, k, session)));
      reflections.push_back(colour.reflections());
      left += energy_of(colour.innovations) / trials;
    }
    colour_.correct_by(reflections);
    if (left > 0)
      factor_ = std::sqrt(std::clamp(energy_of(colour_.innovations) / left, 1.0, 100.0));
  }

  // The sum of those components.
  [[nodiscard]] const Vector<Scalar>& model() const { return model_; }

  Vector<Scalar> next() {
    const Matrix<Scalar>& old = colour_.innovations;
    Matrix<Scalar> noise(old.rows(), old.cols());
    for (Index t = 0; t < noise.rows(); ++t) {
      const auto from = static_cast<Index>(random_.bits() % noise.rows());
      const double factor = random_.bits() % 2 == 0 ? factor_ : -factor_;
      for (Index c = 0; c < noise.cols(); ++c) noise(t, c) = factor * old(from, c);
    }
    return frame_->from_channels(colour_.applied(std::move(noise)));
  }

 private:
  static constexpr int trials = 8;

  [[nodiscard]] Vector<Scalar> fitted(const Vector<Scalar>& y, Index k, Session& session) const {
    require(k < frame_->rank(),
            "the components leave no noise to measure, because k is the whole rank of the matrix; "
            "lower k, or move the window toward half the series");
    return Triplets<Scalar>(*frame_, leading_triplets(y, k, *frame_, {}, session))
        .series(session.context);
  }

  // A fit leaves notches at its own frequencies. The model must be too coarse to follow them.
  [[nodiscard]] Colour<Scalar> colour_of(const Vector<Scalar>& residual) const {
    Index order = std::min<Index>(8, 1 + count_of(frame_->lengths()) / 100);
    for (const Index axis : frame_->moving)
      order = std::min(order, 1 + frame_->short_side(axis) / 16);
    return {frame_->by_channel(residual), frame_->lengths(), order, true};
  }

  const Frame* frame_;
  Vector<Scalar> model_;
  Colour<Scalar> colour_;
  double factor_ = 1;
  Random random_{0};
};

// Within so many standard deviations lies this share of a normal distribution.
inline double deviations_for(double level) {
  require(level > 0 && level < 1, "level must be between 0 and 1");
  double deviations = 0;
  for (int halvings = -3; halvings < 50; ++halvings) {
    const double further = deviations + std::ldexp(1.0, -halvings);
    if (std::erfc(further / std::numbers::sqrt2) > 1 - level) deviations = further;
  }
  return deviations;
}

}  // namespace isodiag::detail
