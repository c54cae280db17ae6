// The spectrum of a Hermitian matrix of one level by divide and conquer: by halving if it is
// tridiagonal, by its corners if its column dies away, and otherwise through its Cauchy form.
#pragma once

#include <optional>
#include <utility>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/algorithms/divide/corner.hpp"
#include "isodiag/algorithms/divide/divisible.hpp"
#include "isodiag/algorithms/divide/implicit_spectrum.hpp"
#include "isodiag/algorithms/norm_estimate.hpp"
#include "isodiag/kernels/secular/halving.hpp"

namespace isodiag::detail {

inline DividedSpectrum divide_cauchy_form(const Vector<Complex>& series, FirstBasis basis,
                                          DivideTask task, Context& context) {
  const CauchyKernel kernel(series, (series.size() + 1) / 2, context);
  if (basis == FirstBasis::waves) {
    const CauchyBlocks<Complex> form(kernel, FourierBasis::cosines_and_sines);
    return DivideTree({form.divisible()}, task, context).solve();
  }
  if (basis == FirstBasis::exponentials) {
    const CauchyBlocks<double> form(kernel, FourierBasis::exponentials);
    return DivideTree({form.divisible()}, task, context).solve();
  }
  const CauchyBlocks<double> even(kernel, FourierBasis::cosines);
  const CauchyBlocks<double> odd(kernel, FourierBasis::sines);
  return DivideTree({even.divisible(), odd.divisible()}, task, context).solve();
}

// Over the scale, and from below. If the column dies away after `reach` lags, a leading block has
// nearly the same norm.
template <class Scalar>
double hermitian_norm(const AnyMatrix<Scalar>& a, Index reach, Context& context) {
  const Index enough = 16 * reach + 64;
  if (enough >= a.rows()) {
    Operator<Scalar> op = a.make_operator();
    return estimate_norm(op, context);
  }
  const Toeplitz<Scalar>& t = *a.template as<Toeplitz>();
  const Toeplitz<Scalar> block(
      Vector<Scalar>::NullaryExpr(enough, [&](Index lag) { return t(lag, 0); }).eval());
  Operator<Scalar> op = Access::make_operator(block);
  return estimate_norm(op, context) * (op.scale() / a.scale());
}

template <class Scalar>
Vector<double> scaled_real_column(const AnyMatrix<Scalar>& a) {
  return divided(a.template as<Toeplitz>()->first_column(), a.scale()).real();
}

template <class Scalar>
ImplicitSpectrum divide_and_conquer(const AnyMatrix<Scalar>& a, DivideTask task, Context& context) {
  const double scale = a.scale();
  FirstBasis basis = FirstBasis::standard;
  std::optional<DividedSpectrum> found;
  if (const auto* k = a.template as<Tridiagonal>()) {
    found = divide_tridiagonal(divided(k->diagonal(), scale).real(),
                               divided(k->offdiagonal(), scale).real(), task, context);
  } else {
    const auto* t = a.template as<Toeplitz>();
    basis = t == nullptr       ? FirstBasis::waves
            : a.is_symmetric() ? FirstBasis::halves
                               : FirstBasis::exponentials;
    if (basis == FirstBasis::halves) {
      const Vector<double> column = scaled_real_column(a);
      if (const auto corner = corner_of(column, task, context))
        found = divide_by_corners(column, *corner, task, context);
    }
    const Hankel<Scalar>& h = t == nullptr ? *a.template as<Hankel>() : t->reversed_columns();
    if (!found)
      found = divide_cauchy_form(divided(h.series(), scale).template cast<Complex>(), basis, task,
                                 context);
  }
  context.info().error_estimate += found->dropped;
  context.info().rank = found->rank;
  return {.values = std::move(found->values), .basis = basis, .vectors = std::move(found->vectors)};
}

}  // namespace isodiag::detail
