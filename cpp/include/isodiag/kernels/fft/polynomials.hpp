// Sums of products of polynomials, through their values at nodes on the unit circle. There the
// conjugate of a value is that of conj(p)(1 / z), so correlations need no transform of their own.
// Powers outside [0, capacity) wrap round, with or without their sign.
#pragma once

#include <array>
#include <cstddef>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/fft_plan.hpp"

namespace isodiag::detail {

XSIMD_INLINE LanePoint conjugated(LanePoint a) { return {a.real, -a.imag}; }

template <class Scalar>
class PolynomialTransform {
 public:
  using Values = typename FftPlan<Scalar>::Scratch;

  PolynomialTransform(Index length, Context& context) : plan_(length, context) {}

  [[nodiscard]] Index capacity() const { return plan_.points() * (is_complex<Scalar> ? 1 : 2); }
  [[nodiscard]] Values blank() const { return plan_.make_grid(); }

  // The first half of a transform. `combine` does the second.
  void load(const Scalar* x, Index size, Values& values, Context& context) const {
    plan_.transform_columns(x, size, true, values, context);
  }
  [[nodiscard]] Values loaded(const Scalar* x, Index size, Context& context) const {
    Values values = blank();
    load(x, size, values, context);
    return values;
  }

  // Completes the values that were just loaded, calls at_nodes(i) for each group of nodes, and
  // prepares the results that it wrote for `store`. All that happens while a row is in the cache.
  template <std::size_t Loaded, std::size_t Results, class AtNodes>
  void combine(const std::array<Values*, Loaded>& loaded,
               const std::array<Values*, Results>& results, Context& context,
               const AtNodes& at_nodes) const {
    plan_.for_row_groups(context, Loaded + Results, [&](Index offset) {
      const Index end = offset + plan_.cols();
      for (Values* values : loaded) plan_.transform_rows(*values, offset);
      for (Index i = offset; i < end; ++i) {
        at_nodes(i);
        for (Values* values : results) (*values)[i].imag = -(*values)[i].imag;
      }
      for (Values* values : results) plan_.restore_rows(*values, offset);
    });
  }

  // The first `size` coefficients.
  void store(const Values& values, Scalar* x, Index size, Context& context) const {
    plan_.restore_columns(values, x, size, false, 1 / static_cast<double>(plan_.points()), context);
  }
  [[nodiscard]] Vector<Scalar> stored(const Values& values, Index size, Context& context) const {
    Vector<Scalar> x(size);
    store(values, x.data(), size, context);
    return x;
  }

 private:
  FftPlan<Scalar> plan_;
};

}  // namespace isodiag::detail
