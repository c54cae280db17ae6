// The eigenpairs of diag(d) + rho z z^T that need no secular equation: those of the smallest
// entries of z, and after a rotation one of any two poles that nearly coincide.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/secular/orthogonal.hpp"

namespace isodiag::detail {

struct Deflation {
  std::vector<PairRotation> rotations;
  std::vector<std::int32_t> kept;
  double dropped = 0;  // The 2-norm of the change to the matrix.
};

// A limit such that the squares below it add up to at most `allowed`.
inline double deflation_limit(const Vector<double>& z, double allowed) {
  constexpr int bins = 48;
  const auto exponent = [](double x) {
    return static_cast<int>(std::bit_cast<std::uint64_t>(x) >> 52U);
  };
  const int top = exponent(allowed);
  std::array<double, bins + 2> sums{};
  for (const double entry : z) {
    const double square = entry * entry;
    sums[std::clamp(exponent(square) - top + bins, 0, bins + 1)] += square;
  }
  int bin = 0;
  double sum = sums[0];
  while (bin <= bins && sum <= allowed) sum += sums[++bin];
  return std::ldexp(1.0, top - 1023 - bins + bin);
}

// d ascends, and z has unit length; both change. `allowed` and rho are positive.
inline Deflation deflate(Vector<double>& d, Vector<double>& z, double rho, double allowed) {
  const double least = deflation_limit(z, abs2(std::min(allowed / 2 / rho, 0.25)));
  const double chain_limit = abs2(allowed / 5);
  Deflation result;
  result.kept.reserve(d.size());
  double lost = 0;
  // The errors of the rotations into one pole share a row, and those of others do not.
  double chain = 0;
  double worst_chain = 0;
  for (std::int32_t i = 0; i < d.size(); ++i) {
    const double square = abs2(z[i]);
    if (square < least) {
      lost += square;
      continue;
    }
    if (!result.kept.empty()) {
      const std::int32_t j = result.kept.back();
      const double gap = d[i] - d[j];
      const double both = square + abs2(z[j]);
      if (abs2(gap * z[i] * z[j]) <=
          std::max(chain_limit - chain, 1e-10 * chain_limit) * abs2(both)) {
        const double length = std::sqrt(both);
        const PairRotation& turn =
            result.rotations.emplace_back(PairRotation{j, i, z[j] / length, z[i] / length});
        worst_chain = std::max(worst_chain, chain += abs2(gap * turn.c * turn.s));
        const double shift = gap * abs2(turn.s);
        d[i] -= shift;
        d[j] += shift;
        z[j] = length;
        continue;
      }
    }
    result.kept.push_back(i);
    chain = 0;
  }
  result.dropped = 1.2 * rho * std::sqrt(lost) + 2 * std::sqrt(worst_chain);
  return result;
}

}  // namespace isodiag::detail
