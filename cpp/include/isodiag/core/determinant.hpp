// A product of many pivots, which neither overflows nor underflows.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

class Determinant {
 public:
  void multiply(Complex factor) { value_ = in_range(times(value_, in_range(factor))); }
  void multiply(const Determinant& other) {
    multiply(other.value_);
    exponent_ += other.exponent_;
    logarithm_ += other.logarithm_;
  }
  void multiply_by_exp(double logarithm) { logarithm_ += logarithm; }
  void multiply_by_power_of_two(Index exponent) { exponent_ += exponent; }
  // By (-1)^count.
  void flip(Index count = 1) { value_ = count % 2 == 0 ? value_ : -value_; }

  [[nodiscard]] bool is_zero() const { return value_ == 0.0; }
  [[nodiscard]] Complex sign() const { return is_zero() ? 0.0 : phase(value_); }
  [[nodiscard]] double log_modulus() const {
    return std::log(std::abs(value_)) + static_cast<double>(exponent_) * std::numbers::ln2 +
           logarithm_;
  }

 private:
  Complex in_range(Complex z) {
    const double size = std::max(std::abs(z.real()), std::abs(z.imag()));
    if ((size > 0x1p-300 && size < 0x1p300) || size == 0 || !std::isfinite(size)) return z;
    const int exponent = std::ilogb(size);
    exponent_ += exponent;
    return {std::ldexp(z.real(), -exponent), std::ldexp(z.imag(), -exponent)};
  }

  Complex value_ = 1;
  Index exponent_ = 0;
  double logarithm_ = 0;
};

}  // namespace isodiag::detail
