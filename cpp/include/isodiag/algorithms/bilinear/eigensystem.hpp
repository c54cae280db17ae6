// All eigenvalues, and perhaps vectors, of a complex symmetric matrix (Luk and Qiao, "A Fast
// Eigenvalue Algorithm for Hankel Matrices", Algorithm 5), refined and checked. An attempt that
// breaks down or fails a check is repeated from another start vector.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <type_traits>
#include <utility>

#include "isodiag/algorithms/bilinear/orthogonality.hpp"
#include "isodiag/algorithms/bilinear/recurrence.hpp"
#include "isodiag/algorithms/bilinear/refinement.hpp"
#include "isodiag/algorithms/bilinear/ritz.hpp"
#include "isodiag/algorithms/bilinear/traces.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// Everything here is about the matrix divided by its scale.
class BilinearSolver {
 public:
  BilinearSolver(const AnyMatrix<Complex>& a, Context& context)
      : op_(Access::make_operator(a)),
        multiply_([a, &context](const ConstMatrixRef<Complex>& x, MatrixRef<Complex> y) {
          Context quiet = context.quiet();
          multiply_columns(a, plain, x, y, quiet, Scaled::yes);
          context.info().products += x.cols();
        }),
        traces_(traces_of(a)),
        norm_(estimate_norm(op_, context)),
        target_(allowed_error(a.rows(), context.options().tol) / 2 * norm_),
        context_(&context) {}

  // J of A = Q J Q^T. With a start vector there is no second attempt.
  BilinearForm tridiagonalize(const Vector<Complex>& start) {
    return persist(start.size() > 0 ? 1 : attempts, [&](int /*attempt*/) {
      BilinearForm form = reduce(start, 1e-12, 0.9);
      const Traces reduced = tridiagonal_traces(form.diagonal, form.offdiagonal);
      const double bound = std::sqrt(epsilon) * static_cast<double>(op_.rows()) * norm_;
      if (!(std::abs(reduced.first - traces_.first) <= bound &&
            std::abs(reduced.second - traces_.second) <= bound * norm_)) {
        throw defective_matrix();
      }
      return form;
    });
  }

  // `given` is the matrix itself if it is tridiagonal, and otherwise empty. The columns have
  // length one, or X^T X = I if they are to be `orthogonal`.
  EstimatedPairs solve(BilinearForm given, bool orthogonal) {
    // Without vectors, a small loss lets the quotients stand without a Newton step.
    const Options& options = context_->options();
    const double loss = std::clamp(1e-5 * options.tol, options.vectors ? 1e-11 : 1e-12, 1e-9);
    return persist(attempts, [&](int attempt) {
      EstimatedPairs pairs = diagonalize(attempt == 0 && given.diagonal.size() > 0
                                             ? std::move(given)
                                             : reduce({}, loss, options.vectors ? 0.2 : 0.35));
      if (!options.vectors) pairs.vectors.resize(0, 0);
      if (orthogonal) {
        make_orthogonal(multiply_, pairs, norm_, *context_);
      } else {
        for (auto x : pairs.vectors.colwise()) x *= 1 / x.norm();
      }
      return pairs;
    });
  }

 private:
  static constexpr int attempts = 4;

  template <class Attempt>
  std::invoke_result_t<Attempt, int> persist(int limit, const Attempt& attempt) {
    for (int number = 0;; ++number) {
      try {
        return attempt(number);
      } catch (ConvergenceError& error) {
        if (number + 1 == limit || context_->budget().is_limited()) {
          error.set_complex_partial(latest_);
          throw;
        }
        ++context_->info().restarts;
      }
    }
  }

  BilinearForm reduce(const Vector<Complex>& start, double loss, double share) {
    context_->begin_stage(share);
    return bilinear_tridiagonalize(op_, norm_, loss, start, *context_);
  }

  EstimatedPairs diagonalize(BilinearForm form) {
    std::optional<Vector<double>> errors;
    const auto accept = [&](const BilinearPairs& ritz, const Matrix<Complex>& w) {
      if (!context_->options().vectors && context_->options().tol > 0) errors = sketch(ritz, w);
      return errors.has_value();
    };
    BilinearPairs pairs = ritz_pairs(std::move(form), epsilon * norm_, accept, *context_);
    latest_ = pairs.values;
    if (!errors) {
      errors = Refinement(multiply_, pairs, target_, 4 * epsilon * norm_, *context_)
                   .run(context_->budget().is_limited() ? 4 : 10);
    }
    if (!traces_.match(pairs.values, *errors)) throw defective_matrix();
    return {std::move(pairs.values), *std::move(errors), std::move(pairs.vectors)};
  }

  // The errors of the values, if the residuals of all the vectors Q w are already small enough.
  // Eight random projections give their norms in O(n^2) operations; one in 1e10 is eight times too
  // small.
  std::optional<Vector<double>> sketch(const BilinearPairs& ritz, const Matrix<Complex>& w) {
    constexpr Index count = 8;
    const Index n = w.rows();
    if (!(bilinear_loss(ritz.vectors, *context_).absolute <= independent_loss)) return std::nullopt;
    Matrix<Complex> probes(n, 2 * count);
    for (Index c = 0; c < count; ++c) context_->random().fill<Complex>(probes.col(c));
    multiply_(probes.leftCols(count), probes.rightCols(count));
    for (const Matrix<Complex>* factor : {&ritz.vectors, &w}) {
      Matrix<Complex> product = Matrix<Complex>::Zero(n, 2 * count);
      add_product(product, 1, *factor, LeftFactor::only_transposed, probes, *context_);
      probes = std::move(product);
    }
    Vector<double> errors(n);
    for (Index i = 0; i < n; ++i) {
      const auto vector = probes.row(i).head(count);
      const double residual = (probes.row(i).tail(count) - ritz.values[i] * vector).norm();
      if (!(8 * residual <= 2 * target_ * vector.norm())) return std::nullopt;
      // The probes have a variance of 2 / 3.
      errors[i] = 3 * vector.norm() * (residual + 4 * epsilon * norm_ * vector.norm()) / count;
    }
    return errors;
  }

  Operator<Complex> op_;
  Multiply multiply_;
  Traces traces_;
  double norm_;
  double target_;  // For the residual of a unit vector.
  Vector<Complex> latest_;
  Context* context_;
};

}  // namespace isodiag::detail
