// The eigenvalues and vectors of a small dense matrix, by Eigen's QR iterations.
#pragma once

#include <Eigen/Eigenvalues>
#include <optional>

#include "isodiag/algorithms/arnoldi/ordered_schur.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::detail {

// In no order. Those of a real matrix are real, or come in exact conjugate pairs.
struct Eigensystem {
  Vector<Complex> values;
  Matrix<Complex> vectors;  // Of length one, or none.
};

// Nothing if the iteration does not converge.
template <class Scalar>
std::optional<Eigensystem> dense_eigensystem(const Matrix<Scalar>& a, bool wants_vectors) {
  Eigensystem found;
  if constexpr (is_complex<Scalar>) {
    const Eigen::ComplexSchur<Matrix<Complex>> schur(a, wants_vectors);
    if (schur.info() != Eigen::Success) return {};
    found.values = schur.matrixT().diagonal();
    if (!wants_vectors) return found;
    const double noise = epsilon * binary_scale(largest_part(a.data(), a.size()));
    Context context({.workers = 1});
    found.vectors =
        product_of<Complex>(schur.matrixU(), triangle_vectors(schur.matrixT(), noise), context);
  } else {
    const Eigen::EigenSolver<Matrix<double>> solver(a, wants_vectors);
    if (solver.info() != Eigen::Success) return {};
    found.values = solver.eigenvalues();
    if (wants_vectors) found.vectors = solver.eigenvectors();
  }
  return found;
}

ISODIAG_SHARED_PAIR(common, dense_eigensystem);

}  // namespace isodiag::detail
