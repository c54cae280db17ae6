// Approximate eigenpairs of A = Q J Q^T: the eigenvalues of J, and Q times its eigenvectors.
//
// Each unreduced block of J gets its vectors from twisted factorisations and one matrix product,
// or, when it is small or those vectors are not independent, from the rotations of the QR sweeps.
#pragma once

#include <optional>
#include <utility>

#include "isodiag/algorithms/bilinear/orthogonality.hpp"
#include "isodiag/algorithms/bilinear/recurrence.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/tridiagonal/complex_orthogonal_qr.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"
#include "isodiag/kernels/tridiagonal/twisted.hpp"

namespace isodiag::detail {

// The columns have x^T x = 1.
struct BilinearPairs {
  Vector<Complex> values;
  Matrix<Complex> vectors;
};

// Beyond this loss, X^T is too poor an inverse of X for Newton's method.
inline constexpr double independent_loss = 1e-3;

// accept(values, W) may take the pairs of an unreduced J as they are. Then no vectors are formed.
template <class Accept>
BilinearPairs ritz_pairs(BilinearForm form, double threshold, const Accept& accept,
                         Context& context) {
  constexpr Index least_for_twisting = 48;
  const Index n = form.diagonal.size();
  const bool has_basis = form.basis.size() > 0;
  BilinearPairs pairs{.values = Vector<Complex>(n), .vectors = std::move(form.basis)};
  if (!has_basis) pairs.vectors.setIdentity(n, n);
  const Vector<double> couplings = form.offdiagonal.cwiseAbs();
  for (Index first = 0, size = 0; first < n; first += size) {
    size = unreduced_size(couplings, first, threshold);
    const Vector<Complex> a = form.diagonal.segment(first, size);
    const Vector<Complex> b = form.offdiagonal.segment(first, size - 1);
    auto values = pairs.values.segment(first, size);
    auto vectors = pairs.vectors.middleCols(first, size);
    const double share = static_cast<double>(size) / static_cast<double>(n);
    if (size >= least_for_twisting) {
      Matrix<Complex> none;
      context.begin_stage(0.15 * share);
      values = complex_orthogonal_qr(a, b, threshold, none, context);
      const Matrix<Complex> w = twisted_vectors(a, b, values, context);
      if (bilinear_loss(w, context).absolute <= independent_loss) {
        if (size == n && accept(pairs, w))
          return {.values = std::move(pairs.values), .vectors = {}};
        context.begin_stage(0.5 * share);
        if (has_basis) {
          multiply_in_place(vectors, w, context);
        } else {
          vectors.middleRows(first, size) = w;
        }
        continue;
      }
    }
    context.begin_stage(0.6 * share);
    values = complex_orthogonal_qr(a, b, threshold, vectors, context);
  }
  return pairs;
}

inline BilinearPairs ritz_pairs(BilinearForm form, double threshold, Context& context) {
  return ritz_pairs(
      std::move(form), threshold,
      [](const BilinearPairs&, const Matrix<Complex>&) { return false; }, context);
}

}  // namespace isodiag::detail
