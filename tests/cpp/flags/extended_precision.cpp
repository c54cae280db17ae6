// Compiled with a user's flags: are products exact in every lane? Integers are the reference.
#include <array>
#include <cstdint>
#include <cstdio>
#include <stdexcept>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/random.hpp"

int main() try {
  using namespace isodiag::detail;
  using Integer = __int128;
  require_exact_arithmetic();
  Random random(1);
  bool is_exact = true;
  for (int trial = 0; trial < 1000; ++trial) {
    std::array<std::array<double, lane_count>, 2> x{};
    for (auto& factor : x) {
      for (double& entry : factor) entry = static_cast<double>(random.bits() >> 11U);
    }
    const Lanes a = Lanes::load_unaligned(x[0].data());
    const Lanes b = Lanes::load_unaligned(x[1].data());
    const auto sum = DoubleDouble<Lanes>::exact_product(a, b) + DoubleDouble<Lanes>(a);
    for (int lane = 0; lane < lane_count; ++lane) {
      const auto one = DoubleDouble<double>::exact_product(x[0][lane], x[1][lane]);
      const Integer product = Integer(x[0][lane]) * Integer(x[1][lane]);
      const Integer excess =
          Integer(sum.high.get(lane)) + Integer(sum.low.get(lane)) - product - Integer(x[0][lane]);
      is_exact &= Integer(one.high) + Integer(one.low) == product && excess * excess <= 4;
    }
  }
  std::puts(is_exact ? "exact" : "inexact");
} catch (const std::runtime_error&) {
  std::puts("refused");
}
