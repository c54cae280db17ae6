// One step of the reduction of a lower triangular band of width b, on b columns: the diagonal block
// D and the block B below it. With the reflector P that the last step left,
//
//   D <- P D Q^T,   B <- P' B Q^T,
//
// where Q clears the first row of P D after its head, and the next reflector P' the first column of
// B Q^T. About 16 b^2 operations, for a width of whole SIMD vectors.
#pragma once

#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/band/column_kernels.hpp"
#include "isodiag/kernels/band/planes.hpp"

namespace isodiag::detail {

template <class Scalar>
class BidiagonalStep {
  using Kernels = ColumnKernels<Scalar>;

 public:
  explicit BidiagonalStep(Index width) : kernels_{width}, vectors_(2 * width, 4) {}

  // Takes its first reflector from a column, which it clears below the top.
  void start(Planes<Scalar> column) { weight_ = kernels_.clear(column, vector(0)); }

  void operator()(Planes<Scalar> band) {
    const Kernels kernels = kernels_;
    const Index b = kernels.length;
    const Planes<Scalar> u = vector(0);
    const Planes<Scalar> v = vector(1);
    const Planes<Scalar> y = vector(2);
    const Planes<Scalar> z = vector(3);

    // P D = D + u z^T, whose first row gives v.
    for (Index j = 0; j < b; j += Kernels::group) {
      const auto products = kernels.inner_columns(u, band.from(0, j));
      for (Index c = 0; c < Kernels::group; ++c) {
        z.set(j + c, 0, -weight_ * products[c]);
        v.set(j + c, 0, band.get(0, j + c) - weight_ * products[c]);
      }
    }
    double right_weight = 0;
    const Scalar image = kernels.aim(v, right_weight);

    // y = -weight [P D; B] conj(v). Backwards, to meet what is still in cache.
    y.clear(2 * b, 1);
    for (Index j = b - Kernels::group; j >= 0; j -= Kernels::group) {
      kernels.add_columns(y, 2 * b, band.from(0, j), Kernels::gather(v, j));
    }
    kernels.add_multiple(y, kernels.inner(v, z), u);
    Kernels{2 * b}.scale(y, -right_weight);

    for (Index j = 0; j < b; j += Kernels::group) {
      kernels.update_columns(band.from(0, j), u, Kernels::gather(z, j), y, Kernels::gather(v, j));
      for (Index c = 0; c < Kernels::group; ++c) band.set(0, j + c, 0);
    }
    band.set(0, 0, image);
    weight_ = kernels.push_bulge(band.from(b, 0), y.from(b, 0), v, u);
  }

 private:
  Planes<Scalar> vector(Index which) { return vectors_.view().from(0, which); }

  Kernels kernels_;
  PlaneStorage<Scalar> vectors_;
  double weight_ = 0;
};

}  // namespace isodiag::detail
