// Speeds up the passes of Cadzow's denoising and of gap filling.
//
// A plain pass is a step down the gradient of half the squared distance of the trajectory matrix
// from rank k, in the inner product that counts each sample as often as the matrix does. So the
// passes so far give a quadratic model of that distance. The next point is its minimum over their
// span, and one plain step from there. On a quadratic this is the method of conjugate gradients;
// unlike Anderson's least-squares form, it does not seek out saddle points.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/signal/trajectory/dense.hpp"

namespace isodiag::detail {

class Accelerator {
 public:
  // Each entry has a weight, and so many real parts.
  Accelerator(const Vector<double>& weights, Index parts) : roots_(parts * weights.size()) {
    for (Index i = 0; i < roots_.size(); ++i) roots_[i] = std::sqrt(weights[i / parts]);
    const Index depth = std::clamp<Index>(most_entries / roots_.size(), 3, most_passes);
    moves_.resize(roots_.size(), depth);
    bends_.resize(roots_.size(), depth);
    curvatures_.resize(depth, depth);
  }

  // Takes a point with its plain step, and gives the step to take.
  template <class Scalar>
  Vector<Scalar> step(const Vector<Scalar>& x, Vector<Scalar> toward, Session& session) {
    improve(vector_of(reinterpret_cast<const double*>(x.data()), roots_.size()),
            reinterpret_cast<double*>(toward.data()), session);
    return toward;
  }

 private:
  static constexpr Index most_passes = 30;
  static constexpr Index most_entries = Index{1} << 24U;

  [[nodiscard]] Vector<double> weighted(Vector<double> x) const {
    for (Index i = 0; i < x.size(); ++i) x[i] *= roots_[i];
    return x;
  }

  void improve(Vector<double> x, double* step, Session& session) {
    Vector<double> descent = weighted(vector_of(step, x.size()));
    if (point_.size() > 0) {
      const Vector<double> move = weighted(difference(x, point_));
      // The mean of the two slopes is the gain, without the cancellation of two distances.
      if (count_ > 0 && dot<double>(move, added(descent, 1, descent_), session.context) < 0) {
        count_ = 0;
        reach_ = std::max(reach_ / 8, 2.0);
        for (Index i = 0; i < x.size(); ++i) step[i] = point_[i] + descent_[i] / roots_[i] - x[i];
        return;
      }
      const Index known = remember(move, difference(descent_, descent), session.context);
      const Vector<double> extra = way_to_minimum(known, descent, session);
      for (Index i = 0; i < x.size(); ++i) step[i] += extra[i] / roots_[i];
    }
    point_ = std::move(x);
    descent_ = std::move(descent);
  }

  Index remember(const Vector<double>& move, const Vector<double>& bend, Context& context) {
    const Index place = count_++ % moves_.cols();
    const Index known = std::min(count_, moves_.cols());
    const double length = std::sqrt(energy_of(move));
    moves_.col(place) = divided(move, length > 0 ? length : 1);
    bends_.col(place) = divided(bend, length > 0 ? length : 1);
    const Matrix<double> products =
        added(inner_products<double>(moves_.leftCols(known), bends_.col(place), context), 1,
              inner_products<double>(bends_.leftCols(known), moves_.col(place), context));
    for (Index i = 0; i < known; ++i)
      curvatures_(place, i) = curvatures_(i, place) = products(i) / 2;
    return known;
  }

  // A negative curvature counts by its size.
  Vector<double> way_to_minimum(Index known, const Vector<double>& descent, Session& session) {
    Context& context = session.context;
    SVDResult<double> model = svd_of<double>(curvatures_.block(0, 0, known, known), session);
    const double least = std::max(1e-8 * model.S[0], 1e-12);
    Matrix<double> amounts = inner_matrix<double>(
        model.U, inner_products<double>(moves_.leftCols(known), descent, context), context);
    for (Index i = 0; i < known; ++i) amounts(i) /= std::max(model.S[i], least);
    amounts = product_of<double>(model.U, amounts, context);
    Vector<double> extra = Vector<double>::Zero(descent.size());
    subtract_combinations<double>(extra, bends_.leftCols(known), amounts, context);
    subtract_combinations<double>(extra, moves_.leftCols(known), negated(amounts), context);
    const double length = std::sqrt(energy_of(extra));
    const double limit = reach_ * std::sqrt(energy_of(descent));
    if (length <= limit) return extra;
    reach_ *= 2;
    return scaled(std::move(extra), limit / length);
  }

  Vector<double> roots_;
  // Moves of unit length, how much each lessened the plain step, and their inner products.
  Matrix<double> moves_;
  Matrix<double> bends_;
  Matrix<double> curvatures_;
  Index count_ = 0;
  // The last point that gained, and its weighted plain step.
  Vector<double> point_;
  Vector<double> descent_;
  double reach_ = 30;
};

}  // namespace isodiag::detail
