// The colour of noise, as an autoregressive model along each axis of each channel, by Burg's
// lattice. Here the data have a column for each channel, which is an array with given lengths.
//
// The first samples of a line have no full past. They are scaled by their own variance, so that the
// innovations and their determinant give the exact Gaussian likelihood.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "isodiag/signal/trajectory/dense.hpp"

namespace isodiag::detail {

// Lowers the second reflection of real noise until the model has no resonance.
inline double without_resonance(double first, double second) {
  constexpr double least_damping = 0.4;
  while (second < 0) {
    const double radius = std::sqrt(-second);
    const double cosine = std::abs(first) * (1 - second) / (2 * radius);
    if (cosine >= 1 || -std::log(radius) >= least_damping * std::acos(cosine)) break;
    second *= 0.9;
  }
  return second;
}

template <class Scalar>
class Colour {
 public:
  // Noise that may not resonate leaves every oscillation in the innovations.
  Colour(Matrix<Scalar> x, Extents lengths, Index order, bool may_resonate)
      : innovations(std::move(x)), lengths_(std::move(lengths)), order_(order) {
    Vector<Scalar> backward(innovations.rows());
    for (Index c = 0; c < innovations.cols(); ++c) {
      for (Index axis = 0; axis < std::ssize(lengths_); ++axis) {
        std::copy_n(&innovations(0, c), backward.size(), backward.data());
        for (Index m = 1; m <= order_along(axis); ++m)
          add_stage(&innovations(0, c), backward.data(), {lengths_, axis}, m, may_resonate);
      }
    }
  }

  // The noise that has these innovations.
  [[nodiscard]] Matrix<Scalar> applied(Matrix<Scalar> x) const {
    const Scalar* reflections = reflections_.data() + reflections_.size();
    for (Index c = x.cols() - 1; c >= 0; --c) {
      for (Index axis = std::ssize(lengths_) - 1; axis >= 0; --axis) {
        const Along along(lengths_, axis);
        reflections -= order_along(axis);
        for (Index line = 0; line < along.lines(); ++line)
          colour_line(&x(along.start(line), c), along, reflections, order_along(axis));
      }
    }
    return x;
  }

  // Makes up for what the others' reflections, which are estimates of these, have lost on average.
  // Those that chance explains become zero.
  void correct_by(const std::vector<Vector<Scalar>>& others) {
    const auto samples = static_cast<double>(innovations.rows());
    for (Index i = 0; i < std::ssize(reflections_); ++i) {
      const Scalar own = reflections_[i];
      Scalar sum = own;
      for (const Vector<Scalar>& other : others) sum += (own - other[i]) / (1.0 * others.size());
      const double most = (1 + std::abs(own)) / 2;
      reflections_[i] = abs2(sum) * samples < 4 ? 0 : sum * (most / std::max(std::abs(sum), most));
    }
  }

  [[nodiscard]] Vector<Scalar> reflections() const {
    return vector_of(reflections_.data(), std::ssize(reflections_));
  }

  Matrix<Scalar> innovations;
  // That of the covariance of all samples, over the variance of the innovations.
  double log_determinant = 0;

 private:
  [[nodiscard]] Index order_along(Index axis) const { return std::min(order_, lengths_[axis] / 4); }

  // The backward error at time t of stage m is kept at t - m.
  void add_stage(Scalar* forward, Scalar* backward, const Along& along, Index m,
                 bool may_resonate) {
    const Index block = along.extent * along.inner;
    const Index first = m * along.inner;
    Scalar cross = 0;
    double squares = 0;
    for (Index start = 0; start < along.outer * block; start += block) {
      const Scalar* ahead = forward + start + first;
      const Scalar* behind = backward + start;
      cross +=
          pairwise_sum(0, block - first, [&](Index i) { return times(ahead[i], conj(behind[i])); });
      squares += energy_of(ahead, block - first) + energy_of(behind, block - first);
    }
    Scalar reflection = squares > 1e-290 ? 2.0 * cross / squares : 0;
    // Noise forgets its past within a quarter of the line, which an offset does not.
    const double most = std::max(1 - 4 / static_cast<double>(along.extent), 0.7);
    reflection *= most / std::max(std::abs(reflection), most);
    if constexpr (!is_complex<Scalar>)
      if (m == 2 && !may_resonate) reflection = without_resonance(reflections_.back(), reflection);
    reflections_.push_back(reflection);
    const double kept = 1 - abs2(reflection);
    log_determinant -= static_cast<double>(m * along.lines()) * std::log(kept);
    for (Index start = 0; start < along.outer * block; start += block) {
      for (Index i = start; i < start + first; ++i) forward[i] *= std::sqrt(kept);
      for (Index i = start; i < start + block - first; ++i) {
        const Scalar ahead = forward[i + first];
        forward[i + first] -= times(reflection, backward[i]);
        backward[i] -= times(conj(reflection), ahead);
      }
    }
  }

  static void colour_line(Scalar* x, const Along& along, const Scalar* reflections, Index order) {
    std::vector<Scalar> backward(order + 1);
    for (Index t = 0; t < along.extent; ++t, x += along.inner) {
      for (Index m = order; m > t; --m) *x /= std::sqrt(1 - abs2(reflections[m - 1]));
      for (Index m = std::min(order, t); m > 0; --m) {
        *x += times(reflections[m - 1], backward[m - 1]);
        backward[m] = backward[m - 1] - times(conj(reflections[m - 1]), *x);
      }
      backward[0] = *x;
    }
  }

  Extents lengths_;
  Index order_;
  std::vector<Scalar> reflections_;
};

}  // namespace isodiag::detail
