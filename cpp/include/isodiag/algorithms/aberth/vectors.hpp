// An eigenvector of a periodic band from its value, by inverse iteration in O(n lower width)
// operations. The vector may grow or fall exponentially, so the work is done on the matrix scaled
// by that rate, and the result is scaled back from its largest entry. Entries too small for a
// double become zero.
#pragma once

#include <algorithm>
#include <cmath>

#include "isodiag/algorithms/aberth/band_symbol.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/kernels/band/band_lu.hpp"

namespace isodiag::detail {

class BandVector {
 public:
  // `symbol` is that of a matrix scaled by `rate`, whose own vector is wanted.
  BandVector(const BandSymbol& symbol, double rate, Complex value, Index n, Context& context)
      : value_(value), n_(n), context_(&context) {
    // Where there is a choice, the vector's own decay is best left as it is.
    const auto [least, greatest] = symbol.rates_at(value);
    const double more = std::clamp(-rate, least, std::max(least, greatest));
    scaled_ = symbol.scaled(more);
    rate_ = rate + more;
  }

  // One step from a unit vector, to a unit vector. It may give no numbers.
  [[nodiscard]] Vector<Complex> step_from(const Vector<Complex>& start) const {
    // The nudge keeps a pivot from being zero.
    const Complex shift = value_ + epsilon * Complex(context_->random().uniform(), 0.25);
    const auto entry = [&](Index i, Index j) {
      return scaled_.entries(i % scaled_.period(), j - i + scaled_.lower) - (i == j ? shift : 0);
    };
    const BandLu<Complex> lu(n_, scaled_.lower, std::min(scaled_.upper(), n_ - 1), entry,
                             Pivoting::partial, *context_);
    Vector<Complex> x = grown(start, -rate_);
    lu.solve(x.data());
    return grown(x, rate_).normalized();
  }

 private:
  // x_i exp(rate i), with a largest entry of about one.
  static Vector<Complex> grown(const Vector<Complex>& x, double rate) {
    Index top = 0;
    double highest = -forever;
    Vector<int> exponents(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      exponents[i] = std::ilogb(std::max({std::abs(x[i].real()), std::abs(x[i].imag()), 1e-300}));
      const double height = exponents[i] * std::numbers::ln2 + rate * static_cast<double>(i);
      if (x[i] == 0.0 || height <= highest) continue;
      highest = height;
      top = i;
    }
    const double unit = std::ldexp(1.0, -std::clamp(exponents[top], -1000, 1000));
    Vector<Complex> result(x.size());
    for (Index i = 0; i < x.size(); ++i) {
      const double log = rate * static_cast<double>(i - top);
      const double height = log + (exponents[i] - exponents[top]) * std::numbers::ln2;
      const double half = height < -650 || x[i] == 0.0 ? 0 : std::exp(log / 2);
      result[i] = x[i] * half * unit * half;
    }
    return result;
  }

  BandSymbol scaled_;
  double rate_ = 0;
  Complex value_;
  Index n_;
  Context* context_;
};

// |A x - value x|
inline double band_residual(const BandSymbol& a, Complex value, const Vector<Complex>& x) {
  double square = 0;
  for (Index i = 0, phase = 0; i < x.size(); ++i, phase = phase + 1 == a.period() ? 0 : phase + 1) {
    Complex sum = -times(value, x[i]);
    for (Index j = std::max<Index>(0, i - a.lower); j < std::min(x.size(), i + a.upper() + 1); ++j)
      sum += times(a.entries(phase, j - i + a.lower), x[j]);
    square += abs2(sum);
  }
  return std::sqrt(square);
}

}  // namespace isodiag::detail
