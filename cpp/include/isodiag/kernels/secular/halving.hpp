// A real tridiagonal matrix for the tree: each coupling is one entry, and so one update (Cuppen).
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/secular/tree.hpp"

namespace isodiag::detail {

inline DividedSpectrum divide_tridiagonal(const Vector<double>& diagonal,
                                          const Vector<double>& offdiagonal, DivideTask task,
                                          Context& context) {
  const auto block = [&](Span span) {
    Matrix<double> a = diagonal.segment(span.first, span.size()).asDiagonal();
    for (Index i = 1; i < span.size(); ++i) a(i, i - 1) = offdiagonal[span.first + i - 1];
    return a;
  };
  const auto coupling = [&](Span rows, Span /*cols*/, Context& /*context*/) -> RealProduct {
    return [entry = offdiagonal[rows.end - 1]](bool transpose, const ConstVectorRef<double>& x,
                                               VectorRef<double> y) {
      y.setZero();
      y[transpose ? 0 : y.size() - 1] = entry * x[transpose ? x.size() - 1 : 0];
    };
  };
  const Divisible matrix{.size = diagonal.size(), .block = block, .coupling = coupling};
  return DivideTree({matrix}, task, context).solve();
}

// As the last stage of the reduction of a matrix of this order, which may itself have dropped three
// quarters of what the contract leaves. Ascending.
template <class Real>
Vector<Real> halved_eigenvalues(const Vector<Real>& diagonal, const Vector<Real>& offdiagonal,
                                Index order, Context& context) {
  const double largest = std::max(largest_part(diagonal), largest_part(offdiagonal));
  if (largest == 0) return diagonal;
  const double scale = binary_scale(largest);
  const Vector<double> d = divided(diagonal, scale);
  const Vector<double> e = divided(offdiagonal, scale);
  Vector<double> squares = d.cwiseAbs2();
  squares.head(e.size()) += e.cwiseAbs2();
  squares.tail(e.size()) += e.cwiseAbs2();
  DivideTask task = divide_task(order, std::sqrt(squares.maxCoeff()), context.options().tol, false);
  task.allowed /= 4;
  context.begin_stage(1);
  const DividedSpectrum spectrum = divide_tridiagonal(d, e, task, context);
  context.info().error_estimate += spectrum.dropped * scale;
  return spectrum.values * scale;
}

}  // namespace isodiag::detail
