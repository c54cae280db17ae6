// How far the latest Lanczos vector is from orthogonal to each earlier one, in O(j) operations a
// step (Simon, "The Lanczos Algorithm with Partial Reorthogonalization").
//
// The overlaps obey the recurrence of the vectors, driven by rounding errors. That is simulated
// several times with random errors, so that one lucky run does not hide a growing loss.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/algorithms/lanczos/restarted/recurrence.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

template <class Scalar>
class LossEstimate {
 public:
  LossEstimate(Recurrence recurrence, Index capacity, Random& random)
      : recurrence_(recurrence),
        random_(&random),
        latest_(Matrix<Scalar>::Zero(runs, capacity + 3)),
        before_(latest_) {}

  struct Step {
    Scalar alpha;
    double before;  // The two couplings.
    double after;
    double noise;  // The rounding error in one direction.
    Index side;    // Of the new vector.
  };

  // The new vector was orthogonalised against vector `last` of the basis, and none beyond counts.
  void advance(const Coefficients<Scalar>& t, Index last, const Step& step) {
    const Index sides = recurrence_.sides();
    const double inverse = 1 / step.after;
    for (Index l = step.side; l <= last; l += sides) {
      for (Index run = 0; run < runs; ++run) {
        // The errors of the coefficients themselves fall wholly on the last two vectors.
        Scalar sum = draw(l + 1 < last ? step.noise : 12 * step.noise);
        if (l < last) {
          const Scalar* at = &latest_(run, l);
          Scalar image = times(recurrence_.twisted(t.alpha[l]), *at) + t.beta[l] * at[runs];
          if (l > 0) image += t.beta[l - 1] * at[-runs];
          sum +=
              recurrence_.twisted(image) - times(step.alpha, *at) - step.before * before_(run, l);
        }
        before_(run, l) = sum * inverse;
      }
    }
    latest_.swap(before_);
    count_ = last + 1;
    side_ = step.side;
    if (recurrence_.symmetry == Symmetry::bordered) latest_.col(0).setZero();
  }

  // The leading vectors to orthogonalise against, or zero while the loss is bearable. A value that
  // converged early is felt only by the first vectors, and large ones cause most of the loss.
  [[nodiscard]] Index to_clean(double bearable) const {
    if (reach(latest_, count_, bearable) == 0) return 0;
    const Index least = reach(latest_, count_, bearable / 16);
    const Index padded = least + least / 4 + 4 * recurrence_.sides();
    return 4 * padded > 3 * count_ ? count_ : padded;
  }

  // Whether the vector before the latest needs it as well.
  [[nodiscard]] bool is_previous_affected(Index count) const {
    return reach(before_, count, 16 * epsilon) > 0;
  }

  // After a pass against `count` vectors that left this much of each.
  void reset_latest(Index count, double level) { reset(latest_, count, level, side_); }
  void reset_previous(Index count) {
    reset(before_, count, epsilon, (side_ + 1) % recurrence_.sides());
  }

  // The next vector starts a recurrence against `count` vectors.
  void start(Index count) {
    latest_.setZero();
    before_.setZero();
    count_ = count;
    side_ = 0;
    reset_latest(count, epsilon);
  }

 private:
  static constexpr Index runs = is_complex<Scalar> ? 2 : 3;

  Scalar draw(double size) {
    if constexpr (is_complex<Scalar>) {
      return Scalar{random_->uniform(), random_->uniform()} * size;
    } else {
      return random_->uniform() * size;
    }
  }

  void reset(Matrix<Scalar>& overlaps, Index count, double level, Index side) {
    for (Index l = side; l < count; l += recurrence_.sides()) {
      for (Index run = 0; run < runs; ++run) overlaps(run, l) = draw(level);
    }
  }

  // One past the last vector whose overlap exceeds the level.
  static Index reach(const Matrix<Scalar>& overlaps, Index count, double level) {
    Index end = count * runs;
    while (end > 0 && abs2(overlaps.data()[end - 1]) <= level * level) --end;
    return ceil_div(end, runs);
  }

  Recurrence recurrence_;
  Random* random_;
  Matrix<Scalar> latest_;
  Matrix<Scalar> before_;
  Index count_ = 0;
  Index side_ = 0;
};

}  // namespace isodiag::detail
