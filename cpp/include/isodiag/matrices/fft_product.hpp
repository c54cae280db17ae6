// y_i = sum_j h_{i+j} x_j in O(N log N), where N is the length of h (Luk and Qiao, "A Fast
// Eigenvalue Algorithm for Hankel Matrices", Algorithm 2).
//
// With the transform V of fft_plan.hpp and h = V^T d, the Hankel matrix is V^T diag(d) V. So one
// spectrum d serves every shape and the transpose, and the order of the nodes does not matter.
#pragma once

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/matrices/fft_plan.hpp"
#include "isodiag/matrices/operator.hpp"

namespace isodiag::detail {

template <class Scalar>
class FftProduct {
 public:
  using Scratch = typename FftPlan<Scalar>::Scratch;

  FftProduct(const Vector<Scalar>& h, Context& context)
      : plan_(h.size(), context), spectrum_(plan_.make_grid()) {
    // d = conj(V conj(h)) / M.
    plan_.transform_columns(h.data(), h.size(), true, spectrum_, context);
    const double factor = 1 / static_cast<double>(plan_.points());
    plan_.for_row_groups(context, [&](Index offset) {
      plan_.transform_rows(spectrum_, offset);
      LanePoint* row = &spectrum_[offset];
      for (Index c = 0; c < plan_.cols(); ++c)
        row[c] = {row[c].real * factor, row[c].imag * -factor};
    });
  }

  [[nodiscard]] Scratch make_scratch() const { return plan_.make_grid(); }

  // x.size() + y.size() - 1 must not exceed N. Only the conjugations of `action` matter.
  void apply(Action action, const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y, double factor,
             Scratch& scratch, Context& context) const {
    plan_.transform_columns(x.data(), x.size(), action.conjugate_input, scratch, context);
    plan_.for_row_groups(context, [&](Index offset) {
      plan_.transform_rows(scratch, offset);
      plan_.multiply(&scratch[offset], &spectrum_[offset]);
      plan_.restore_rows(scratch, offset);
    });
    plan_.restore_columns(scratch, y.data(), y.size(), action.conjugate_output, factor, context);
  }

 private:
  FftPlan<Scalar> plan_;
  Scratch spectrum_;
};

}  // namespace isodiag::detail
