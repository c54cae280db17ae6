// One step of the reduction of a narrow real band of width b, on b columns: the diagonal block S
// and the block B below it. With the reflector P that the last step left,
//
//   S <- P S P^T,   B <- P' B P^T,
//
// where the next reflector P' clears the first column of B P^T below its top. About 12 b^2
// operations.
#pragma once

#include <array>
#include <utility>

#include "isodiag/band/householder.hpp"
#include "isodiag/band/planes.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"

namespace isodiag::detail {

// The stride of the band's view is 2 * Width.
template <int Width>
class FixedBandStep {
 public:
  // Takes its first reflector from a column, which it clears below the top.
  void start(Planes<double> column) { p_ = clear(column.data); }

  void operator()(Planes<double> band) {
    const auto at = [data = band.data](int i, int j) -> double& { return data[i + j * 2 * Width]; };
    const FixedReflector<Width> p = p_;
    p.apply_both_sides(at);
    for (int i = Width; i < 2 * Width; ++i) p.apply([&](int j) -> double& { return at(i, j); });
    const FixedReflector<Width> next = clear(&at(Width, 0));
    for (int j = 1; j < Width; ++j) next.apply([&](int i) -> double& { return at(Width + i, j); });
    p_ = next;
  }

 private:
  XSIMD_INLINE static FixedReflector<Width> clear(double* column) {
    std::array<double, Width> x;
    for (int i = 0; i < Width; ++i) x[i] = std::exchange(column[i], 0.0);
    FixedReflector<Width> p;
    column[0] = p.aim_at(x);
    return p;
  }

  FixedReflector<Width> p_{};
};

}  // namespace isodiag::detail
