// A Hermitian Toeplitz matrix whose first column ends in zeros, to real tridiagonal form.
//
// With J the exchange matrix, J T J = conj(T). So a real T splits into even and odd halves of the
// same bandwidth b, which halves the work. A complex T is unitarily similar to the real Re T - Im T
// J, which has bandwidth 2b + 1 when rows are taken from the two ends in turn.
#pragma once

#include <algorithm>
#include <complex>
#include <numbers>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/band_matrix.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"

namespace isodiag::detail {

inline Diagonals reduce_banded_toeplitz(const Vector<double>& column, Index width,
                                        Context& context) {
  const Index n = column.size();
  Vector<double> diagonal(n);
  Vector<double> offdiagonal = Vector<double>::Zero(n - 1);
  const auto reduce_half = [&](Index first, Index order, double sign) {
    if (order == 0) return;
    // The middle entry of an even vector has no partner.
    const auto weight = [&](Index i) { return 2 * i + 1 == n ? 1 / std::numbers::sqrt2 : 1.0; };
    const auto entry = [&](Index i, Index j) {
      return weight(i) * weight(j) * (column[i - j] + sign * column[n - 1 - i - j]);
    };
    context.begin_stage(0.4);
    const Diagonals half =
        band_to_tridiagonal({order, std::min(width, order - 1), entry, context}, context);
    diagonal.segment(first, order) = half.diagonal;
    offdiagonal.segment(first, order - 1) = half.offdiagonal;
  };
  reduce_half(0, (n + 1) / 2, 1);
  reduce_half((n + 1) / 2, n / 2, -1);
  return {diagonal, offdiagonal};
}

inline Diagonals reduce_banded_toeplitz(const Vector<Complex>& column, Index width,
                                        Context& context) {
  const Index n = column.size();
  // Phases on the diagonal make a tridiagonal matrix real.
  if (width <= 1) {
    Vector<double> moduli = column.cwiseAbs();
    moduli[0] = column[0].real();
    return reduce_banded_toeplitz(moduli, width, context);
  }
  const auto t = [&](Index k) { return k >= 0 ? column[k] : std::conj(column[-k]); };
  const auto row = [n](Index i) { return i % 2 == 0 ? i / 2 : n - 1 - i / 2; };
  const auto entry = [&](Index i, Index j) {
    return t(row(i) - row(j)).real() - t(row(i) + row(j) + 1 - n).imag();
  };
  context.begin_stage(0.8);
  return band_to_tridiagonal({n, std::min(2 * width + 1, n - 1), entry, context}, context);
}

}  // namespace isodiag::detail
