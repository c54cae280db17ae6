// A = Q J Q^T with Q^T Q = I and a complex symmetric tridiagonal J, by the recurrence
// beta_j q_{j+1} = A q_j - alpha_j q_j - beta_{j-1} q_{j-1} (Luk and Qiao, "A Fast Eigenvalue
// Algorithm for Hankel Matrices", Algorithm 3). Unlike the paper's, it reorthogonalises, and
// restarts on an invariant subspace. It throws at a vector that is nearly isotropic, q^T q = 0;
// another start vector usually avoids that.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "isodiag/algorithms/lanczos/basis.hpp"
#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/vectors.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// An empty basis stands for the identity.
struct BilinearForm {
  Vector<Complex> diagonal;
  Vector<Complex> offdiagonal;
  Matrix<Complex> basis;
};

// `norm` is about that of the operator. `loss` is the orthogonality that may be lost. An empty
// `start` stands for a random vector.
inline BilinearForm bilinear_tridiagonalize(Operator<Complex>& op, double norm, double loss,
                                            const Vector<Complex>& start, Context& context) {
  const Index n = op.rows();
  Basis<Complex> basis(n, n, Orthogonality::partial_in_pairs, loss, context, Pairing::bilinear);
  if (start.size() == 0) {
    basis.append_random();
  } else {
    basis.candidate() = start;
    basis.append(0);
  }

  Vector<Complex> alpha(n);
  Vector<Complex> beta(n - 1);
  Matrix<Complex> last_image(n, 1);
  // On noise the longest vector has a square of about n.
  const bool is_limited = context.budget().is_limited();
  const double limit =
      std::min(is_limited ? 200.0 * static_cast<double>(n) : 1e9, largest_condition);
  Index closed_blocks = 0;
  for (Index j = 0; j < n; ++j) {
    const double stretch = std::abs(basis.stretch());
    if (!(abs2(stretch) <= limit)) throw defective_matrix();
    auto image = j + 1 < n ? basis.candidate() : last_image.col(0);
    op.apply(plain, basis[j].data(), image.data(), context);
    if (j > 0) subtract_multiple<Complex>(image, beta[j - 1], basis[j - 1], context);
    alpha[j] = basis[j].cwiseProduct(image).sum();
    if (j + 1 == n) break;
    subtract_multiple<Complex>(image, alpha[j], basis[j], context);
    beta[j] = basis.append(product_noise * norm * stretch);
    beta[j] /= basis.stretch();
    // A large null space slows LAPACK's iteration more than this one.
    if (beta[j] == 0.0 && std::abs(alpha[j]) > 1e-10 * norm) ++closed_blocks;
    if (is_limited && closed_blocks > 2 + n / 256) {
      throw ConvergenceError("the matrix has many equal eigenvalues; a dense solver is as fast");
    }
    context.advance(j + 1, n);
  }
  return {.diagonal = std::move(alpha),
          .offdiagonal = std::move(beta),
          .basis = std::move(basis).release(n)};
}

}  // namespace isodiag::detail
