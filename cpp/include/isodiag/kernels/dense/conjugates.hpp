// Eigenpairs of a real matrix that were found in complex arithmetic: makes them real, or exact
// conjugates of each other, where they are so within their errors.
#pragma once

#include <cmath>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/dense/ordering.hpp"

namespace isodiag::detail {

// In a whole spectrum no value can lack its partner.
enum class Spectrum : bool { part, whole };

// Returns, for each value, the one of which it is now the conjugate: itself if it is real, and
// otherwise -1 for the first of a pair and for one whose partner is absent. Adds what it changes to
// the errors.
inline std::vector<Index> pair_conjugates(Vector<Complex>& values, Vector<double>& errors,
                                          Spectrum spectrum) {
  const auto key = [](Complex z) { return 0.8 * z.real() + 0.6 * std::abs(z.imag()); };
  Vector<Complex> sorted = values;
  const Order order = sort_by(sorted, key);
  std::vector<Index> sources(order.size(), -1);
  for (auto place = order.begin(); place != order.end(); ++place) {
    const Index i = *place;
    if (sources[i] >= 0) continue;
    Index best = i;
    double least = 2 * std::abs(values[i].imag());
    for (auto other = place + 1; other != order.end() && least > errors[i] / 2; ++other) {
      if (sources[*other] >= 0) continue;
      if (key(values[*other]) - key(values[i]) > least) break;
      const double distance = std::abs(values[*other] - conj(values[i]));
      if (distance < least) best = *other;
      least = std::min(least, distance);
    }
    if (spectrum == Spectrum::part && least > 2 * (errors[i] + errors[best])) continue;
    values[best] = best == i ? values[i].real() : conj(values[i]);
    errors[best] += least;
    sources[best] = i;
  }
  return sources;
}

// Makes a unit vector real that is so but for its phase and its errors.
inline void make_real(VectorRef<Complex> x) {
  x *= std::sqrt(conj(phase(x.cwiseProduct(x).sum())));
  x = x.real().normalized().cast<Complex>().eval();
}

// Does the same to their unit vectors.
inline void pair_vectors(Matrix<Complex>& vectors, const std::vector<Index>& sources) {
  for (Index i = 0; i < vectors.cols(); ++i) {
    if (sources[i] == i) {
      make_real(vectors.col(i));
    } else if (sources[i] >= 0) {
      vectors.col(i) = vectors.col(sources[i]).conjugate();
    }
  }
}

}  // namespace isodiag::detail
