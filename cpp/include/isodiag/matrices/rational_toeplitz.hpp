// The real symmetric Toeplitz matrix of order n with the symbol c(z) / (a(z) a(1/z)), where
// c(z) = c_0 + sum_j c_j (z^j + z^-j) and a has no zero on or inside the unit circle. It is a
// Toeplitz matrix that remembers its symbol.
#pragma once

#include <utility>

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/symbol/rational_symbol.hpp"
#include "isodiag/matrices/structured.hpp"
#include "isodiag/matrices/toeplitz.hpp"

namespace isodiag {

class RationalToeplitz : public Toeplitz<double> {
 public:
  // numerator = (c_0, ..., c_l) and denominator = (a_0, ..., a_q).
  RationalToeplitz(const Vector<double>& numerator, const Vector<double>& denominator, Index n)
      : RationalToeplitz(
            {detail::widen(numerator, "numerator"), detail::widen(denominator, "denominator")}, n) {
  }

  // The autocovariance matrix of ar(L) x = ma(L) e, where e has this variance. The lag polynomials
  // include their leading 1.
  static RationalToeplitz from_arma(const Vector<double>& ar, const Vector<double>& ma, Index n,
                                    double variance = 1) {
    return {{detail::moving_average_numerator(detail::widen(ma, "ma"), variance),
             detail::widen(ar, "ar")},
            n};
  }

  [[nodiscard]] Vector<double> numerator() const { return symbol_.numerator(); }
  [[nodiscard]] Vector<double> denominator() const { return symbol_.denominator(); }

 private:
  friend struct detail::Access;

  RationalToeplitz(detail::RationalSymbol symbol, Index n)
      : Toeplitz<double>(symbol.first_column(n)), symbol_(std::move(symbol)) {}

  detail::RationalSymbol symbol_;
};

}  // namespace isodiag
