// A = Q K Q^T with a symmetric tridiagonal K becomes A = Q diag(values) Q^T.
//
// A complex K is cut into its unreduced blocks. Each gets its values from the QR iteration. Its
// vectors come from inverse iteration and one matrix product when the block is large, at about a
// fifth of the cost of accumulating the sweeps, and from the sweeps when it is small or inverse
// iteration fails its check.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/kernels/dense/products.hpp"
#include "isodiag/kernels/tridiagonal/deflation.hpp"
#include "isodiag/kernels/tridiagonal/eigenvalues.hpp"
#include "isodiag/kernels/tridiagonal/symmetric_qr.hpp"
#include "isodiag/kernels/tridiagonal/takagi_inverse_iteration.hpp"
#include "isodiag/kernels/tridiagonal/takagi_qr.hpp"

namespace isodiag::detail {

// Q, and K with a real off-diagonal. Q is empty when no vectors are wanted.
template <class Scalar>
struct TridiagonalForm {
  Vector<Scalar> diagonal;
  Vector<double> offdiagonal;
  Matrix<Scalar> basis;
};

// The values go by descending modulus. They are the eigenvalues of a real matrix, and the singular
// values of a complex one.
template <class Scalar>
struct SymmetricFactors {
  Vector<double> values;
  Matrix<Scalar> vectors;
};

ISODIAG_LAZY
Vector<double> factor_takagi_block(const ConstVectorRef<Complex>& diagonal,
                                   const ConstVectorRef<double>& offdiagonal, double threshold,
                                   MatrixRef<Complex> basis, Context& context) {
  constexpr Index least_for_inverse_iteration = 96;
  const Index n = diagonal.size();
  const Vector<Complex> couplings = offdiagonal.cast<Complex>();
  if (basis.rows() >= n && n >= least_for_inverse_iteration) {
    Matrix<Complex> none;
    context.begin_stage(0.25);
    Vector<double> values = takagi_qr(diagonal, couplings, threshold, none, context);
    sort_by_modulus(values);
    context.begin_stage(0.2);
    const std::optional<Matrix<Complex>> w =
        TakagiInverseIteration(diagonal, offdiagonal).vectors(values, 32 * threshold, context);
    context.begin_stage(0.9);
    if (w) {
      multiply_in_place(basis, *w, context);
      return values;
    }
  } else {
    context.begin_stage(static_cast<double>(n) / static_cast<double>(n + basis.rows()));
  }
  return takagi_qr(diagonal, couplings, threshold, basis, context);
}

ISODIAG_LAZY
Vector<double> diagonalize(TridiagonalForm<Complex>& form, Context& context) {
  const Index n = form.diagonal.size();
  const double threshold = deflation_threshold(form.diagonal, form.offdiagonal);
  if (form.basis.size() == 0) {
    context.begin_stage(1);
    return takagi_qr(form.diagonal, form.offdiagonal.cast<Complex>(), threshold, form.basis,
                     context);
  }
  Vector<double> values(n);
  for (Index first = 0, size = 0; first < n; first += size) {
    size = unreduced_size(form.offdiagonal, first, threshold);
    values.segment(first, size) = factor_takagi_block(
        form.diagonal.segment(first, size), form.offdiagonal.segment(first, size - 1), threshold,
        form.basis.middleCols(first, size), context);
  }
  return values;
}

ISODIAG_LAZY
Vector<double> diagonalize(TridiagonalForm<double>& form, Context& context) {
  if (form.basis.size() == 0)
    return tridiagonal_eigenvalues(form.diagonal, form.offdiagonal, context);
  context.begin_stage(1);
  return symmetric_qr(form.diagonal, form.offdiagonal, form.basis, context);
}

template <class Scalar>
SymmetricFactors<Scalar> factor_tridiagonal(TridiagonalForm<Scalar> form, Context& context) {
  Vector<double> values = diagonalize(form, context);
  reorder_columns<Scalar>(form.basis, sort_by_modulus(values));
  return {.values = std::move(values), .vectors = std::move(form.basis)};
}

ISODIAG_SHARED_PAIR(kernels, factor_tridiagonal);

}  // namespace isodiag::detail
