// The Golub-Kahan recurrence for an m x n matrix with m >= n. After j steps,
//
//   A V = U B,   A^H U = V B^T + beta_{j-1} v_j e_j^T,
//
// where B is real upper bidiagonal with diagonal alpha and superdiagonal beta. It never forms
// A^H A, so small singular values keep their absolute accuracy.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/algorithms/lanczos/probe.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// A = left diag(values) right^H, or its leading part. The bases are empty without vectors.
template <class Scalar>
struct SingularTriplets {
  Vector<double> values;
  Matrix<Scalar> left;
  Matrix<Scalar> right;
};

template <class Scalar>
struct Bidiagonalization {
  Bidiagonalization(Operator<Scalar>& matrix, Index max_steps, Orthogonality left_policy,
                    Orthogonality right_policy, Context& call)
      : op(&matrix),
        context(&call),
        left(matrix.rows(), max_steps, left_policy, bearable_loss(matrix.cols(), call.options()),
             call),
        right(matrix.cols(), std::min(max_steps + 1, matrix.cols()), right_policy,
              bearable_loss(matrix.cols(), call.options()), call),
        alpha(Vector<double>::Zero(max_steps)),
        beta(Vector<double>::Zero(max_steps)) {
    right.append_random();
  }

  [[nodiscard]] Index steps() const { return left.size(); }

  // A vector that had to be repaired spoils the next one, on the other side, which is therefore
  // orthogonalised too.
  void step() {
    const Index j = steps();
    op->apply(plain, right[j].data(), left.candidate().data(), *context);
    if (j > 0) subtract_multiple<Scalar>(left.candidate(), beta[j - 1], left[j - 1], *context);
    alpha[j] = left.append(product_noise * norm_estimate, right.was_repaired());
    norm_estimate = std::max(norm_estimate, alpha[j]);
    if (j + 1 == op->cols()) return;

    op->apply(adjoint, left[j].data(), right.candidate().data(), *context);
    subtract_multiple<Scalar>(right.candidate(), alpha[j], right[j], *context);
    beta[j] = right.append(product_noise * norm_estimate, left.was_repaired());
    norm_estimate = std::max(norm_estimate, std::hypot(alpha[j], beta[j]));
  }

  // Probes A on the complements of U and of V without v_j, with one more row, weight v_j^H.
  Verdict probe_rest(double bound, double weight, Index max_products) {
    const Index m = op->rows();
    const Index j = steps();
    right.truncate(j);
    const Verdict verdict = probe<Scalar>(
        {op->cols(), m + 1}, bound, max_products, *context,
        [&](int side, const Vector<Scalar>& x, Vector<Scalar>& y) {
          op->apply(side == 0 ? plain : adjoint, x.data(), y.data(), *context);
          if (side == 0) {
            y[m] = weight * dot<Scalar>(right[j], x, *context);
          } else {
            subtract_multiple<Scalar>(y, Scalar(-weight * x[m]), right[j], *context);
          }
        },
        [&](int side, Vector<Scalar>& x) {
          return side == 0 ? right.project(x) : std::hypot(left.project(x.head(m)), std::abs(x[m]));
        });
    right.truncate(j + 1);
    return verdict;
  }

  Operator<Scalar>* op;
  Context* context;
  Basis<Scalar> left;
  Basis<Scalar> right;
  Vector<double> alpha;
  Vector<double> beta;
  double norm_estimate = 0;  // From below.
};

}  // namespace isodiag::detail
