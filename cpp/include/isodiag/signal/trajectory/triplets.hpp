// The leading part U diag(S) V^T of a trajectory matrix, and what its triplets say of the data.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/signal/trajectory/dense.hpp"
#include "isodiag/signal/trajectory/means.hpp"
#include "isodiag/signal/trajectory/trend.hpp"

namespace isodiag::detail {

// At full accuracy, a trend is set apart when it is this many times the rest.
inline constexpr double dwarfing = 100;

// A bound on the singular values that random rounding errors make in data of order one.
template <class Scalar>
double rounding_level(const Vector<Scalar>& x) {
  return 16 * epsilon * std::sqrt(energy_of(x));
}

// It is cheap to copy. The frame must outlive it, and so must vectors that it does not own.
template <class Scalar>
class Triplets {
 public:
  using View = Eigen::Map<const Matrix<Scalar>>;

  Triplets() = default;
  Triplets(const Frame& frame, const Scalar* left, Vector<double> values, const Scalar* right)
      : frame_(&frame), left_(left), right_(right), values_(std::move(values)) {}
  Triplets(const Frame& frame, const SVDResult<Scalar>& kept)
      : Triplets(frame, kept.U.data(), kept.S, kept.Vh.data()) {}
  Triplets(const Frame& frame, SVDResult<Scalar>&& given) : Triplets(frame, given) {
    owner_ = std::make_shared<const SVDResult<Scalar>>(std::move(given));
  }

  [[nodiscard]] const Frame& frame() const { return *frame_; }
  [[nodiscard]] Index count() const { return values_.size(); }
  [[nodiscard]] const Vector<double>& values() const { return values_; }
  [[nodiscard]] double last_value() const { return values_[count() - 1]; }
  [[nodiscard]] ConstMatrixRef<Scalar> u() const { return View(left_, frame_->rows(), count()); }
  [[nodiscard]] ConstMatrixRef<Scalar> v() const { return View(right_, frame_->cols(), count()); }
  [[nodiscard]] const Scalar* left(Index i) const { return left_ + i * frame_->rows(); }
  [[nodiscard]] const Scalar* right(Index i) const { return right_ + i * frame_->cols(); }

  // The first so many, with their values divided by this.
  [[nodiscard]] Triplets first(Index count, double size = 1) const {
    Triplets part = *this;
    part.values_ = divided(vector_of(values_.data(), count), size);
    part.trend_ = std::min(trend_, count);
    return part;
  }

  // How many of the first are an offset or vary slowly.
  [[nodiscard]] Index trend() const {
    if (trend_ >= 0) return trend_;
    for (trend_ = 0; trend_ < count() && are_slow(left(trend_), right(trend_), *frame_);) ++trend_;
    return trend_;
  }

  // The same, or zero unless those are several times the rest.
  [[nodiscard]] Index large() const {
    return trend() == count() || values_[0] > 8 * values_[trend()] ? trend() : 0;
  }

  // How many stand above rounding error and the tolerance, for their array x of order one.
  [[nodiscard]] Index rank(const Vector<Scalar>& x, double tol = 0) const {
    if (count() == 0) return 0;
    const double signal = trend() < count() ? values_[trend()] : 0;
    // The values may be short by the solver's error, which is half the tolerance.
    const double error =
        std::max({allowed_error(x.size()) * std::min(values_[0], dwarfing * signal),
                  tol / 2 * signal, rounding_level(x)});
    Index rank = count_above(error);
    // The data's own rounding can be periodic, and then has large singular values.
    const double grain = 8 * epsilon * size_of(x);
    while (rank > 1 && values_[rank - 1] * largest_modulus(left(rank - 1), frame_->rows()) *
                               largest_modulus(right(rank - 1), frame_->cols()) <
                           grain) {
      --rank;
    }
    return rank;
  }

  [[nodiscard]] Index count_above(double level) const {
    Index above = 0;
    while (above < count() && values_[above] > level) ++above;
    return above;
  }

  // The array that is nearest to the sum of those chosen, or of all.
  [[nodiscard]] Vector<Scalar> series(const std::vector<Index>& chosen, Context& context) const {
    if (chosen.empty()) return Vector<Scalar>::Zero(frame_->size());
    Vector<double> weights = Vector<double>::Zero(count());
    for (const Index i : chosen) weights[i] = values_[i];
    return antidiagonal_means<Scalar>(u(), weights, v(), *frame_, large(), context);
  }
  [[nodiscard]] Vector<Scalar> series(Context& context) const {
    return series(first_numbers(count()), context);
  }

 private:
  const Frame* frame_ = nullptr;
  const Scalar* left_ = nullptr;
  const Scalar* right_ = nullptr;
  Vector<double> values_;
  std::shared_ptr<const SVDResult<Scalar>> owner_;
  mutable Index trend_ = -1;  // Until it is known.
};

}  // namespace isodiag::detail
