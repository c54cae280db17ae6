// The eigenvalues of a small dense symmetric matrix, by Householder's reduction and QR.
#pragma once

#include <Eigen/Eigenvalues>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/tridiagonal/symmetric_qr.hpp"

namespace isodiag::detail {

// In no particular order. It reads the lower triangle, and multiplies `rows` by the eigenvectors.
inline Vector<double> dense_symmetric_eigenvalues(const Matrix<double>& a, Matrix<double>& rows) {
  const Index n = a.rows();
  const Eigen::Tridiagonalization<Matrix<double>> form(a);
  const Vector<double> coefficients = form.householderCoefficients();
  Vector<double> work(rows.rows());
  for (Index i = 0; i + 1 < n && rows.rows() > 0; ++i) {
    rows.rightCols(n - i - 1).applyHouseholderOnTheRight(form.packedMatrix().col(i).tail(n - i - 2),
                                                         coefficients[i], work.data());
  }
  Context serial({.workers = 1});
  return symmetric_qr(form.diagonal(), form.subDiagonal(), rows, serial);
}

}  // namespace isodiag::detail
