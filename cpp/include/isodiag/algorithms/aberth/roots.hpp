// The roots of a polynomial of low degree, by Aberth's iteration from the circles of its Newton
// polygon (Bini, "Numerical Computation of Polynomial Zeros by Means of Aberth's Method"), or from
// those of a polynomial near it. Neither its first coefficient nor its last may be zero.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "isodiag/algorithms/aberth/dual.hpp"
#include "isodiag/core/budget.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// p(z), z p'(z) and the size of the terms of p. Outside the unit circle, all are over z^degree.
struct PolynomialAt {
  Complex value = 0;
  Complex slope = 0;
  double size = 0;

  PolynomialAt(std::span<const Complex> c, Complex z) {
    const Index degree = std::ssize(c) - 1;
    const bool is_outside = abs2(z) > 1;
    const Complex x = is_outside ? reciprocal(z) : z;
    const double modulus = std::sqrt(abs2(x));
    for (Index step = 0; step <= degree; ++step) {
      const Index k = is_outside ? step : degree - step;
      value = times(value, x) + c[k];
      slope = times(slope, x) + static_cast<double>(k) * c[k];
      size = size * modulus + std::abs(c[k].real()) + std::abs(c[k].imag());
    }
  }
};

inline void guess_roots(std::span<const Complex> c, Complex* z) {
  const Index degree = std::ssize(c) - 1;
  for (Index first = 0, last = 0; first < degree; first = last) {
    double least = forever;
    for (Index k = first + 1; k <= degree; ++k) {
      const double rate = std::log(abs2(c[first]) / abs2(c[k])) / static_cast<double>(k - first);
      if (rate > least) continue;
      least = rate;
      last = k;
    }
    for (Index j = first; j < last; ++j) {
      const double turns = static_cast<double>(j - first) / static_cast<double>(last - first);
      z[j] = std::polar(std::exp(least / 2), 2 * std::numbers::pi * turns + 0.4 + 0.9 * first);
    }
  }
}

// Improves the roots, or finds them if the first is zero or they are no use. Sorts them by modulus.
inline void find_roots(std::span<const Complex> c, Complex* z) {
  const Index degree = std::ssize(c) - 1;
  if (degree == 0) return;
  const bool is_fresh = z[0] == 0.0;
  if (is_fresh) guess_roots(c, z);
  bool is_done = false;
  for (int sweep = 0; sweep < (is_fresh ? 100 : 20) && !is_done; ++sweep) {
    is_done = true;
    for (Index j = 0; j < degree; ++j) {
      const PolynomialAt p(c, z[j]);
      Complex pull = 0;
      double crowding = 1;
      for (Index k = 0; k < degree; ++k) {
        if (k == j) continue;
        const Complex term = times(z[j], reciprocal(z[j] - z[k]));
        pull += term;
        crowding += abs2(term);
      }
      // Relative to the root. The convergence is cubic, so a small step is the last.
      const Complex step = times(p.value, reciprocal(p.slope - times(p.value, pull)));
      z[j] -= times(z[j], step);
      is_done = is_done && (abs2(step) * crowding < 1e-12 ||
                            (abs2(p.value) < abs2(2 * epsilon * p.size) && abs2(step) < 1));
    }
  }
  if (!is_done && !is_fresh) {
    z[0] = 0;
    return find_roots(c, z);
  }
  if (!is_done && !std::all_of(z, z + degree, [](Complex x) { return abs2(x) < forever; }))
    guess_roots(c, z);
  std::sort(z, z + degree, [](Complex a, Complex b) { return abs2(a) < abs2(b); });
}

}  // namespace isodiag::detail
