// y_i = sum_j h_{i+j} x_j in O(N log N), where N is the length of h (Luk and Qiao, "A Fast
// Eigenvalue Algorithm for Hankel Matrices", Algorithm 2).
//
// With the transform V of fft_plan.hpp and h = V^T d, the Hankel matrix is V^T diag(d) V. So one
// spectrum d serves every shape and the transpose, and the order of the nodes does not matter. With
// p x q channels, d has a p x q matrix at each node, and a product takes p + q transforms.
#pragma once

#include <array>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/fft_plan.hpp"
#include "isodiag/kernels/product/channels.hpp"
#include "isodiag/kernels/product/levels.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

template <class Scalar>
class FftProduct {
 public:
  // The grids of each side. Without channels, the two share one.
  using Scratch = std::vector<Channels<Scalar>>;

  FftProduct(const Vector<Scalar>& h, const Levels& levels, Context& context)
      : plan_(levels.length(), context, levels.line()),
        packings_{Packing(levels, levels.extents(0), plan_),
                  Packing(levels, levels.extents(1), plan_)},
        spectra_(plan_, levels.channels(0) * levels.channels(1)) {
    spectra_.load(Packing(levels, levels.shape()), h.data(), true, context);
    spectra_.shrink();
    plan_.for_row_groups(context, spectra_.count(), [&](Index offset) {
      for (Index pair = 0; pair < spectra_.count(); ++pair)
        plan_.finish_spectrum(spectra_[pair], offset);
    });
  }
  FftProduct(const FftProduct&) = delete;
  FftProduct& operator=(const FftProduct&) = delete;

  [[nodiscard]] Scratch make_scratch() const {
    Scratch scratch;
    for (int side = 0; side < (spectra_.count() > 1 ? 2 : 1); ++side) {
      scratch.emplace_back(plan_, std::ssize(packings_[side].channels));
    }
    return scratch;
  }

  void apply(Action action, const Scalar* x, Scalar* y, double factor, Scratch& scratch,
             Context& context) const {
    const int to = action.transpose ? 1 : 0;
    Channels<Scalar>& in = action.transpose ? scratch.front() : scratch.back();
    Channels<Scalar>& out = action.transpose ? scratch.back() : scratch.front();
    const Index output_step = action.transpose ? 1 : in.count();
    const Index input_step = action.transpose ? out.count() : 1;
    in.load(packings_[1 - to], x, action.conjugate_input, context);
    plan_.for_row_groups(context, spectra_.count(), [&](Index offset) {
      for (Index i = 0; i < in.count(); ++i) {
        plan_.transform_rows(in[i], offset);
        for (Index o = 0; o < out.count(); ++o) {
          mix(&out[o][offset], &in[i][offset], &spectra_[o * output_step + i * input_step][offset],
              i == 0);
          if (i + 1 == in.count()) plan_.restore_rows(out[o], offset);
        }
      }
    });
    out.store(packings_[to], y, action.conjugate_output, factor, context);
  }

 private:
  void mix(LanePoint* sums, const LanePoint* x, const LanePoint* spectrum, bool is_first) const {
    const Index cols = plan_.cols();
    if (is_first) {
      for (Index c = 0; c < cols; ++c) sums[c] = x[c] * spectrum[c];
    } else {
      for (Index c = 0; c < cols; ++c) sums[c] = sums[c] + x[c] * spectrum[c];
    }
  }

  FftPlan<Scalar> plan_;
  std::array<Packing, 2> packings_;
  Channels<Scalar> spectra_;
};

}  // namespace isodiag::detail
