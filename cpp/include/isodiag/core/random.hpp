// Random start vectors. The generator is Steele, Lea and Flood's SplitMix64: unlike the standard
// distributions, it gives the same numbers on every platform.
#pragma once

#include <complex>
#include <cstdint>
#include <numbers>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() {
    std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xbf58476d1ce4e5b9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94d049bb133111ebU;
    return mixed ^ (mixed >> 31U);
  }

  // Uniform on [-1, 1).
  double uniform() { return static_cast<double>(static_cast<std::int64_t>(bits())) * 0x1p-63; }

  // Uniform on the unit circle.
  Complex direction() { return std::polar(1.0, std::numbers::pi * uniform()); }

  template <class Scalar>
  void fill(VectorRef<Scalar> x) {
    auto* data = reinterpret_cast<double*>(x.data());
    for (Index i = 0; i < parts<Scalar> * x.size(); ++i) data[i] = uniform();
  }

 private:
  std::uint64_t state_;
};

}  // namespace isodiag::detail
