// The answer of the hierarchical methods.
#pragma once

#include <memory>
#include <utility>

#include "isodiag/algorithms/hierarchical/factorization.hpp"
#include "isodiag/algorithms/inverse/toeplitz_inverse.hpp"
#include "isodiag/algorithms/schur/doubling.hpp"
#include "isodiag/planning/methods/hierarchical.hpp"
#include "isodiag/planning/methods/series_form.hpp"

namespace isodiag::detail {

// The imaginary part of a real system's solution is only rounding. Where it is the larger, the
// matrix is singular, and it must stay to show that.
template <class Scalar>
Vector<Scalar> in_scalars(const ConstVectorRef<Complex>& x) {
  if constexpr (is_complex<Scalar>) {
    return x;
  } else {
    if (x.imag().squaredNorm() > x.real().squaredNorm()) return x.imag();
    return x.real();
  }
}

template <class Scalar, bool IsLean>
Factors<Scalar> HierarchicalMethod<Scalar, IsLean>::factor(const AnyMatrix<Scalar>& a,
                                                           const Job& job, Context& context) {
  using Use = HierarchicalFactors::Use;
  const Index n = a.rows();
  const Vector<Scalar> series = toeplitz_series(a);
  const auto tree = std::make_shared<HierarchicalFactors>(series.template cast<Complex>(), context);
  Matrix<Complex> sides = Matrix<Complex>::Identity(n, 2);
  sides.col(1).tail(n - 1) = series.head(n - 1).template cast<Complex>();
  const Matrix<Complex> solutions = tree->factor(sides, IsLean ? Use::once : Use::again, context);
  context.info().rank = tree->rank();

  Factors<Scalar> factors;
  if constexpr (IsLean) {
    factors = factors_of(std::make_shared<const ToeplitzInverse<Scalar>>(
        in_scalars<Scalar>(solutions.col(0)), in_scalars<Scalar>(solutions.col(1)), context));
  } else {
    factors.is_stable = true;
    factors.make_inverse = [tree] {
      return [tree](bool /*transpose*/, Vector<Scalar>& x, Context& inner) {
        x = in_scalars<Scalar>(tree->solve(x.template cast<Complex>(), inner).col(0));
      };
    };
  }
  factors.determinant = tree->determinant();
  factors.inverse_norm_from_below = solutions.col(0).norm();
  if (job.needs_determinant && job.is_hermitian_toeplitz() && std::real(series[n - 1]) > 0) {
    Context quiet = context.quiet();
    factors.is_positive_definite = SchurDoubling<Scalar>(quiet).solve(series.tail(n)).has_value();
  }
  return from_toeplitz_form(a, job, std::move(factors), context);
}

ISODIAG_METHOD(HierarchicalMethod, true);
ISODIAG_METHOD(HierarchicalMethod, false);

}  // namespace isodiag::detail
