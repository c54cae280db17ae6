// Takes a model to the least errors of prediction one step ahead, which is maximum likelihood, by
// Gauss-Newton steps as in Ljung's "System Identification: Theory for the User".
//
// x[t + 1] = F x[t] + G u[t] + K y[t], and y[t] is predicted as C x[t] + D u[t]. Up to a change of
// the state's coordinates, F changes only by L C, and C by E C. So a step is one linear regression.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/signal/systems/filter.hpp"

namespace isodiag::detail {

inline double spectral_radius(const Matrix<double>& a, Session& session) {
  return largest_modulus(eig_of(a, false, session).values);
}

// The same matrix, or if it is unstable one whose largest pole is mirrored in the unit circle.
inline Matrix<double> stabilized(const Matrix<double>& a, Session& session) {
  const double radius = std::max(spectral_radius(a, session), 1.0);
  return added(zeros<double>(a.rows(), a.cols()), 1 / abs2(radius), a);
}

struct PredictorForm {
  Matrix<double> f;
  Matrix<double> g;  // G and K, side by side.
  Matrix<double> c;
  Matrix<double> d;
  Matrix<double> first;
};

class PredictionFit {
 public:
  // The errors of prediction have a variance near one. The records must outlive it.
  PredictionFit(const Matrix<double>& u, const Matrix<double>& y, Session& session)
      : u_(&u), y_(&y), both_(side_by_side(u, y)), session_(&session) {}

  // A model too large for the time of a few steps stays as it is.
  PredictorForm run(PredictorForm model) {
    const Index p = y_->cols();
    const auto unknowns =
        static_cast<double>(count_of_changes(model.f.rows(), p, both_.cols() + p, both_.cols()));
    const double work = static_cast<double>(y_->size()) * abs2(unknowns + 80);
    if (work > 2 * budget) return model;
    regressions_ = std::clamp<Index>(static_cast<Index>(budget / work), 2, 40);
    model.f = stabilized(model.f, *session_);
    Point best = with_best_weights(evaluated(std::move(model)));
    while (regressions_-- > 0) {
      const Changes changes =
          best_changes(best.model.f, best.model.c, side_by_side(both_, best.errors),
                       side_by_side(*u_, best.seen), best.errors, context());
      const double before = best.squares;
      for (int cuts = 0; cuts < 4 && !(best.squares < before); ++cuts) {
        PredictorForm next = moved(best.model, changes, std::ldexp(1.0, -2 * cuts));
        if (!is_finite(next.f) ||
            spectral_radius(next.f, *session_) > 1 + 3 / static_cast<double>(y_->rows())) {
          continue;
        }
        Point trial = evaluated(std::move(next));
        if (!(trial.squares < before) && regressions_ > 0)
          trial = with_best_weights(std::move(trial));
        if (trial.squares < before) best = std::move(trial);
      }
      session_->aim.report.part(0.3)(1);
      // Chance alone moves the sum of squares by one for each unknown.
      if (before - best.squares < unknowns / 16) break;
    }
    return std::move(best.model);
  }

 private:
  // In multiplications. A record long enough to exhaust it has given a good first model.
  static constexpr double budget = 6e9;

  struct Point {
    PredictorForm model;
    Matrix<double> seen;  // C x[t]
    Matrix<double> errors;
    double squares;
  };

  [[nodiscard]] Context& context() const { return session_->context; }
  [[nodiscard]] Matrix<double> of(const Matrix<double>& a, const Matrix<double>& b) const {
    return product_of<double>(a, b, context());
  }

  [[nodiscard]] Point evaluated(PredictorForm model) const {
    Matrix<double> seen = filtered(model.f, model.g, model.c, model.first, both_, context());
    Matrix<double> errors = added(added(*y_, -1, seen), -1, of(*u_, transpose_of<double>(model.d)));
    const double squares = energy_of(errors);
    return {std::move(model), std::move(seen), std::move(errors), squares};
  }

  // The prediction is linear in all but F and C.
  [[nodiscard]] Point with_best_weights(Point point) {
    --regressions_;
    PredictorForm& model = point.model;
    const Changes changes = best_changes(model.f, model.c, both_, *u_, point.errors, context());
    return evaluated({model.f, added(model.g, 1, changes.driving), model.c,
                      added(model.d, 1, changes.direct), added(model.first, 1, changes.first)});
  }

  // The errors y - C x - D u drive the state with the weights L.
  [[nodiscard]] PredictorForm moved(const PredictorForm& model, const Changes& changes,
                                    double step) const {
    const Index p = y_->cols();
    const Matrix<double> l = changes.driving.rightCols(p);
    const Matrix<double> d = added<double>(model.d, step, changes.direct.leftCols(u_->cols()));
    const Matrix<double> c = added(model.c, step, of(changes.direct.rightCols(p), model.c));
    return {added(model.f, -step, of(l, c)),
            added(added<double>(model.g, step, changes.driving.leftCols(both_.cols())), step,
                  side_by_side(negated(of(l, d)), l)),
            c, d, added(model.first, step, changes.first)};
  }

  const Matrix<double>* u_;
  const Matrix<double>* y_;
  Matrix<double> both_;
  Session* session_;
  Index regressions_ = 0;  // Those that are left.
};

}  // namespace isodiag::detail
