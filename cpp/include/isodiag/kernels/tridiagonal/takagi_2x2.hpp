// A = Q diag(larger, smaller) Q^T for A = [[alpha, beta], [beta, gamma]], with Q unitary (Luk and
// Qiao, "A Fast Singular Value Algorithm for Hankel Matrices", Algorithm 2).
//
// The paper turns a dominant eigenvector v of A conj(A) into a Takagi vector by a phase when the
// values differ, and by u = A conj(v) + larger v when they are equal. The phase loses digits as the
// values approach each other; the second formula holds always, so it is used alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag::detail {

struct Takagi2x2 {
  double larger = 0;
  double smaller = 0;
  Eigen::Matrix2cd q = Eigen::Matrix2cd::Identity();
};

inline Takagi2x2 takagi_2x2(Complex alpha, Complex beta, Complex gamma) {
  Eigen::Matrix2cd a;
  a << alpha, beta, beta, gamma;
  const double largest = std::max(a.real().cwiseAbs().maxCoeff(), a.imag().cwiseAbs().maxCoeff());
  if (largest == 0) return {};
  const double scale = binary_scale(largest);
  real_view<Complex>(a).array() /= scale;

  const double half_gap = (abs2(a(0, 0)) - abs2(a(1, 1))) / 2;
  const Complex coupling = times_conj(a(0, 0), a(1, 0)) + times_conj(a(1, 0), a(1, 1));
  const double lead = std::abs(half_gap) + std::sqrt(half_gap * half_gap + abs2(coupling));
  Eigen::Vector2cd v(1, 0);
  if (lead > epsilon * epsilon) {
    v = half_gap >= 0 ? Eigen::Vector2cd(lead, std::conj(coupling))
                      : Eigen::Vector2cd(coupling, lead);
    v.normalize();
  }
  const Eigen::Vector2cd image = a * v.conjugate();
  const double larger = image.norm();
  // The formula for v or for i v, whichever does not cancel.
  Eigen::Vector2cd first = v.dot(image).real() >= 0
                               ? Eigen::Vector2cd(larger * v + image)
                               : Eigen::Vector2cd(Complex(0, 1) * (larger * v - image));
  first.normalize();

  const Eigen::Vector2cd second(-std::conj(first[1]), std::conj(first[0]));
  const Complex rest = second.dot(a * second.conjugate());
  Takagi2x2 result{.larger = scale * larger, .smaller = scale * std::min(std::abs(rest), larger)};
  result.q << first, std::sqrt(phase(rest)) * second;
  return result;
}

}  // namespace isodiag::detail
