// A few eigenpairs of any square matrix from an invariant subspace, checked by products with the
// matrix itself. Their condition numbers come from the left subspace.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>

#include "isodiag/algorithms/arnoldi/krylov_schur.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/conjugates.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// Where the left eigenvectors come from: they are the right ones, or those reversed, or those of
// the transpose.
enum class LeftVectors : std::uint8_t { same, reversed, own };

struct FewProblem {
  Operator<Complex>* op;
  double norm;
  Index count;
  LeftVectors left;
  bool is_real;
  double factor = 1;  // By which the products of the operator are to be multiplied.
};

// The lengths of the rows of the inverse, by Gram-Schmidt: each is one over the distance of a
// column from the span of the others.
inline Vector<double> inverse_row_lengths(Matrix<Complex> a) {
  const Index count = a.cols();
  Matrix<Complex> inverse = Matrix<Complex>::Identity(count, count);
  for (Index j = 0; j < count; ++j) {
    for (Index i = 0; i < j; ++i) {
      const Complex part = a.col(i).dot(a.col(j));
      a.col(j) -= part * a.col(i);
      inverse.col(j) -= part * inverse.col(i);
    }
    const double length = a.col(j).norm();
    a.col(j) /= length;
    inverse.col(j) /= length;
  }
  return inverse.rowwise().norm();
}

// `left` is an orthonormal basis of the left subspace, unless that follows from the right one.
// Nothing if a residual is too large.
inline std::optional<EstimatedPairs> checked_pairs(const FewProblem& problem,
                                                   InvariantSubspace right, Matrix<Complex> left,
                                                   double noise, Context& context) {
  const Index n = right.basis.rows();
  const Index count = right.basis.cols();
  if (problem.left == LeftVectors::reversed)
    left = Matrix<Complex>(right.basis.colwise().reverse());
  const Matrix<Complex> weights = triangle_vectors(right.triangle, noise);
  const auto overlaps = context.sum_pieces<Matrix<Complex>>(n, 4096, [&](Index begin, Index size) {
    Matrix<Complex> sum = Matrix<Complex>::Zero(left.size() > 0 ? left.cols() : count, count);
    Context serial({.workers = 1});
    add_product(sum, 1, (left.size() > 0 ? left : right.basis).middleRows(begin, size),
                LeftFactor::only_transposed, right.basis.middleRows(begin, size), serial);
    return sum;
  });
  const Vector<double> conditions =
      inverse_row_lengths(product_of<Complex>(overlaps, weights, context));
  EstimatedPairs pairs{Vector<Complex>::Zero(count), Vector<double>(count), std::move(right.basis)};
  multiply_tall<Complex>(pairs.vectors, pairs.vectors, weights, context);
  const double tol = context.options().tol;
  const double allowed =
      std::min(allowed_error(n, tol) / 2, std::max(allowed_single_residual, tol));
  Vector<Complex> image(n);
  for (Index i = 0; i < count; ++i) {
    auto x = pairs.vectors.col(i);
    normalize<Complex>(x, context);
    problem.op->apply(plain, x.data(), image.data(), context, problem.factor);
    // Twice, as the rounding of a sum is relative to its terms.
    for (int pass = 0; pass < 2; ++pass) {
      const auto change = dot<Complex>(x, image, context);
      subtract_multiple<Complex>(image, change, x, context);
      pairs.values[i] += change;
    }
    const double residual = norm<Complex>(image, context);
    if (!(residual <= allowed * problem.norm)) return {};
    if (!(conditions[i] <= largest_condition)) {
      throw ConvergenceError(
          "the wanted eigenvalues are defective, or too ill-conditioned for Arnoldi's method; use "
          "method='auto'");
    }
    pairs.errors[i] = 2 * conditions[i] * (residual + 4 * epsilon * problem.norm);
    context.poll();
  }
  if (problem.is_real)
    pair_vectors(pairs.vectors, pair_conjugates(pairs.values, pairs.errors, Spectrum::part));
  return pairs;
}

inline double tie_share(const Options& options) { return 1 - std::max(1e-8, options.tol / 2); }

// Where the moduli are alike, as those of noise are, a power of the matrix needs about as many
// products as the matrix does, and so far less orthogonalisation. An odd one keeps opposite values
// apart. It can still join others, which the residuals then show.
inline InvariantSubspace subspace_of_power(const FewProblem& problem, Action action,
                                           KrylovSchur::Goal goal, Context& context) {
  Operator<Complex>& op = *problem.op;
  const Index n = op.rows();
  const double factor = problem.factor / problem.norm;
  const double residual = residual_tolerance(n, context.options().tol) / 30;
  goal.residual = [=](double last) { return residual * last; };
  goal.flat_above = forever;
  goal.products = 5;
  Vector<Complex> work(n);
  const auto apply = [&](const Complex* x, Complex* y) {
    op.apply(action, x, y, context, factor);
    for (Index done = 1; done < goal.products; done += 2) {
      op.apply(action, y, work.data(), context, factor);
      context.poll();
      op.apply(action, work.data(), y, context, factor);
    }
  };
  Matrix<Complex> basis;
  try {
    basis = KrylovSchur(n, apply, goal, context).run().basis;
  } catch (ConvergenceError& error) {
    error.set_complex_partial({});  // Those are of the power.
    throw;
  }
  Matrix<Complex> image = allocate_matrix<Complex>(n, basis.cols());
  for (Index c = 0; c < basis.cols(); ++c) {
    op.apply(action, &basis(0, c), &image(0, c), context, problem.factor);
    context.poll();
  }
  OrderedSchur schur(inner_matrix<Complex>(basis, image, context));
  multiply_tall<Complex>(basis, basis, schur.vectors, context);
  return {std::move(basis), std::move(schur.triangle)};
}

// At least so many of largest modulus.
ISODIAG_LAZY
EstimatedPairs largest_eigenpairs(const FewProblem& problem, Context& context) {
  Operator<Complex>& op = *problem.op;
  const double residual = residual_tolerance(op.rows(), context.options().tol) * problem.norm;
  const double share = tie_share(context.options());
  for (bool may_raise = true;; may_raise = false) {
    bool was_raised = false;
    const auto subspace = [&](Action action, Index count) {
      const auto apply = [&](const Complex* x, Complex* y) {
        op.apply(action, x, y, context, problem.factor);
      };
      const KrylovSchur::Goal goal{.count = count,
                                   .residual = [=](double /*last*/) { return residual; },
                                   .least_modulus = [=](double last) { return share * last; },
                                   .flat_above = may_raise ? problem.norm / 8 : forever};
      context.begin_stage(problem.left == LeftVectors::own && !action.transpose ? 0.5 : 0.95);
      InvariantSubspace found = KrylovSchur(op.rows(), apply, goal, context).run();
      if (found.basis.size() > 0) return found;
      was_raised = true;
      return subspace_of_power(problem, action, goal, context);
    };
    InvariantSubspace right = subspace(plain, problem.count);
    Matrix<Complex> left;
    if (problem.left == LeftVectors::own) left = subspace(transposed, right.basis.cols()).basis;
    auto pairs = checked_pairs(problem, std::move(right), std::move(left), residual, context);
    if (pairs) return *std::move(pairs);
    if (!was_raised) throw ConvergenceError("Arnoldi's method left large residuals; loosen tol");
  }
}

// At least so many that are nearest to a point. `inverse` is that of A less a shift, which lies at
// this distance from the point. Nothing if that shift does not serve. Either way, `reach` becomes
// the distance of the last value from the shift.
ISODIAG_LAZY
std::optional<EstimatedPairs> nearest_eigenpairs(const FewProblem& problem,
                                                 const KrylovSchur::Apply& inverse, Complex shift,
                                                 double distance, double& reach, Context& context) {
  const Index n = problem.op->rows();
  // A residual r of the inverse is one of (A - shift) r / value for the matrix.
  const double residual = residual_tolerance(n, context.options().tol) * problem.norm /
                          (1.25 * problem.norm + std::abs(shift));
  const double share = tie_share(context.options());
  const auto least = [=](double last) { return share * last / (1 + 2 * distance * last); };
  const KrylovSchur::Goal goal{.count = problem.count,
                               .residual = [=](double last) { return residual * last; },
                               .least_modulus = least};
  context.begin_stage(0.9);
  InvariantSubspace right;
  try {
    right = KrylovSchur(n, inverse, goal, context).run();
  } catch (ConvergenceError& error) {
    error.set_complex_partial(error.complex_partial().cwiseInverse().array() + shift);
    throw;
  }
  const Index count = right.basis.cols();
  reach = 1 / std::abs(right.triangle(problem.count - 1, problem.count - 1));
  if (distance > 0 && count < n && count == KrylovSchur::most_values(problem.count, n)) return {};
  return checked_pairs(problem, std::move(right), {}, residual / reach, context);
}

ISODIAG_SHARED(common, largest_eigenpairs<>);
ISODIAG_SHARED(common, nearest_eigenpairs<>);

}  // namespace isodiag::detail
