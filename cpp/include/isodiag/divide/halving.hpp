// A real tridiagonal matrix for the tree: each coupling is one entry, and so one update (Cuppen).
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/divide/tree.hpp"

namespace isodiag::detail {

// Both diagonals must outlive it.
inline Divisible divisible_tridiagonal(const Vector<double>& diagonal,
                                       const Vector<double>& offdiagonal) {
  return {.size = diagonal.size(),
          .block =
              [&](Span span) {
                Matrix<double> a = diagonal.segment(span.first, span.size()).asDiagonal();
                for (Index i = 1; i < span.size(); ++i)
                  a(i, i - 1) = offdiagonal[span.first + i - 1];
                return a;
              },
          .coupling = [&](Span rows, Span /*cols*/, Context& /*context*/) -> RealProduct {
            return [entry = offdiagonal[rows.end - 1]](
                       bool transpose, const ConstVectorRef<double>& x, VectorRef<double> y) {
              y.setZero();
              y[transpose ? 0 : y.size() - 1] = entry * x[transpose ? x.size() - 1 : 0];
            };
          }};
}

}  // namespace isodiag::detail
