// The symmetric Lanczos recurrence, beta_j q_{j+1} = f(q_j) - alpha_j q_j - beta_{j-1} q_{j-1}.
//
// With f(q) = A conj(q) and A = A^T it gives A = Q K Q^T (Luk and Qiao, "A Fast Singular Value
// Algorithm for Hankel Matrices", Algorithm 1); with f(q) = A q and A = A^H it gives A = Q K Q^H
// with a real K. Unlike the paper's, it reorthogonalises, and restarts on an invariant subspace.
// A complete reduction takes n products, O(n^2) memory, and O(n^2) operations for each vector that
// is reorthogonalised.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/lanczos/complete/rank_forecast.hpp"
#include "isodiag/algorithms/lanczos/probe.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/tridiagonal/factorization.hpp"

namespace isodiag::detail {

// `action` is antilinear or plain. An empty `start` stands for a random vector.
template <class Scalar>
TridiagonalForm<Scalar> lanczos_tridiagonalize(const AnyMatrix<Scalar>& a, Action action,
                                               const Vector<Scalar>& start, RankForecast forecast,
                                               Context& context) {
  Operator<Scalar> op = a.make_operator();
  const Index n = op.rows();
  const Options& options = context.options();
  Basis<Scalar> basis(n, forecast.limit(), Orthogonality::partial_in_pairs,
                      bearable_loss(n, options), context);
  if (start.size() == 0) {
    basis.append_random();
  } else {
    basis.candidate() = start;
    basis.append(0);
  }

  const auto probe_rest = [&](double bound, Index max_products) {
    return probe<Scalar>(
        {n, n}, bound, max_products, context,
        [&](int /*side*/, const Vector<Scalar>& x, Vector<Scalar>& y) {
          op.apply(action, x.data(), y.data(), context);
        },
        [&](int /*side*/, Vector<Scalar>& x) { return basis.project(x); });
  };
  RankWatch watch(n, options.tol);

  Vector<Scalar> alpha = Vector<Scalar>::Zero(n);
  Vector<double> beta = Vector<double>::Zero(n - 1);
  double norm_estimate = 0;  // From below.
  Matrix<Scalar> last_image(n, 1);
  for (Index j = 0; j < n; ++j) {
    auto image = j + 1 < n ? basis.candidate() : last_image.col(0);
    op.apply(action, basis[j].data(), image.data(), context);
    if (j > 0) subtract_multiple<Scalar>(image, beta[j - 1], basis[j - 1], context);
    alpha[j] = dot<Scalar>(basis[j], image, context);
    if (!action.conjugate_input) alpha[j] = std::real(alpha[j]);
    if (j + 1 == n) break;

    const double before = j > 0 ? beta[j - 1] : 0;
    norm_estimate = std::max(norm_estimate, std::sqrt(abs2(alpha[j]) + before * before));
    if (watch.is_exhausted(j, n, std::abs(alpha[j]) + before, norm_estimate, [&](auto... limits) {
          Vector<Scalar> coupling = image;
          return basis.project(coupling) <= watch.level() * norm_estimate ? probe_rest(limits...)
                                                                          : Verdict::undecided;
        })) {
      context.info().error_estimate += 2 * watch.level() * norm_estimate;
      break;
    }
    subtract_multiple<Scalar>(image, alpha[j], basis[j], context);
    beta[j] = basis.append(product_noise * norm_estimate);
    forecast.add(abs2(alpha[j]) + 2 * abs2(beta[j]), watch.level() * norm_estimate);
    context.advance(j + 1, n);
  }
  return {.diagonal = std::move(alpha),
          .offdiagonal = std::move(beta),
          .basis = options.vectors ? std::move(basis).release(n) : Matrix<Scalar>()};
}

}  // namespace isodiag::detail
