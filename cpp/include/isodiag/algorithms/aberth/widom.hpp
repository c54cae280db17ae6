// The logarithmic derivative of det(T - value) for a banded Toeplitz matrix of order n, in a time
// that does not grow with n (Widom, "On the Eigenvalues of Certain Hermitian Operators").
//
// Let s run over the `lower` smallest roots of symbol(z) = value and l over the others, and let
// e(j, k) = 1 - z_j / z_k. The determinant is a constant times
//
//   prod z_l^n / prod e(s, l) * det(I - K),   K(s, s') = a_s sum_l b_l / (e(s, l) e(s', l)),
//   a_s = z_s^(n+1) prod_l e(s, l) / prod_s' e(s', s),
//   b_l = z_l^-(n+1) prod_s e(s, l) / prod_l' e(l, l').
//
// Only roots whose moduli nearly meet take part in K, which is therefore mostly of order one.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "isodiag/algorithms/aberth/band_symbol.hpp"
#include "isodiag/algorithms/aberth/dual.hpp"
#include "isodiag/algorithms/aberth/roots.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

class WidomDeterminant {
 public:
  // The symbol needs a period of one, and diagonals on both sides.
  WidomDeterminant(const BandSymbol& symbol, Index n)
      : c_(symbol.entries.data(), symbol.entries.data() + symbol.entries.size()),
        diagonal_(c_[symbol.lower]),
        n_(n),
        small_(symbol.lower),
        all_(symbol.width()),
        least_ratio_(std::exp(-200 / static_cast<double>(n + 1))),
        z_(all_),
        inverses_(all_),
        weights_(all_),
        cauchy_(small_ * all_),
        matrix_(small_ * small_) {}

  // `roots` holds those of a value nearby, or starts with zero, and gets those of this one.
  Complex growth(Complex value, Complex* roots) {
    c_[small_] = diagonal_ - value;
    find_roots(c_, roots);
    Complex sum = 0;
    for (Index j = 0; j < all_; ++j) {
      const Complex z = roots[j];
      const Complex lifted = abs2(z) > 1 ? power(reciprocal(z), all_ - small_) : power(z, small_);
      const Complex rate = times(lifted, reciprocal(PolynomialAt(c_, z).slope));
      z_[j] = {z, times(z, rate)};
      inverses_[j] = reciprocal(z_[j]);
      if (j >= small_) sum += static_cast<double>(n_) * rate;
    }
    for (Index s = 0; s < small_; ++s) {
      for (Index l = small_; l < all_; ++l) sum -= e(s, l).growth();
    }

    Index first = small_;
    Index end = small_;
    while (first > 0 && abs2(roots[first - 1]) > least_ratio_ * abs2(roots[small_])) --first;
    while (end < all_ && abs2(roots[small_ - 1]) > least_ratio_ * abs2(roots[end])) ++end;
    for (Index j = first; j < end; ++j) weights_[j] = weight(j);
    for (Index s = first; s < small_; ++s) {
      for (Index l = small_; l < end; ++l) cauchy_[s * all_ + l] = reciprocal(e(s, l));
    }
    Dual* entry = matrix_.data();
    for (Index s = first; s < small_; ++s) {
      for (Index other = first; other < small_; ++other) {
        Dual k{0};
        for (Index l = small_; l < end; ++l)
          k = k + weights_[l] * cauchy_[s * all_ + l] * cauchy_[other * all_ + l];
        *entry++ = Dual{s == other ? 1.0 : 0.0} - weights_[s] * k;
      }
    }
    for_pivots(matrix_.data(), small_ - first, [&](Dual pivot) { sum += pivot.growth(); });
    return sum;
  }

 private:
  static Complex power(Complex z, Index exponent) {
    Complex result = 1;
    for (; exponent > 0; exponent /= 2, z = times(z, z)) {
      if (exponent % 2 == 1) result = times(result, z);
    }
    return result;
  }

  [[nodiscard]] Dual e(Index j, Index k) const { return (z_[k] - z_[j]) * inverses_[k]; }

  // a_j or b_j, with the powers taken relative to the largest of the small roots.
  [[nodiscard]] Dual weight(Index j) const {
    const bool is_small = j < small_;
    Dual above{1};
    Dual below{1};
    if (j != small_ - 1) {
      const Dual ratio = is_small ? z_[j] * inverses_[small_ - 1] : z_[small_ - 1] * inverses_[j];
      above.value = power(ratio.value, n_ + 1);
      above.slope = static_cast<double>(n_ + 1) * times(above.value, ratio.growth());
    }
    for (Index k = 0; k < all_; ++k) {
      if (k == j) continue;
      if (is_small == (k < small_)) {
        below = below * (is_small ? e(k, j) : e(j, k));
      } else {
        above = above * (is_small ? e(j, k) : e(k, j));
      }
    }
    return above * reciprocal(below);
  }

  std::vector<Complex> c_;
  Complex diagonal_;
  Index n_;
  Index small_;
  Index all_;
  double least_ratio_;  // Of the squares of two roots that are coupled.
  std::vector<Dual> z_;
  std::vector<Dual> inverses_;
  std::vector<Dual> weights_;
  std::vector<Dual> cauchy_;
  std::vector<Dual> matrix_;
};

}  // namespace isodiag::detail
