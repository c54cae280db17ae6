// The product with any matrix whose entries are h_{i+j}, over one level or several: by FFT, or by
// direct sums when it is too thin for that. Reversing its columns makes it a Toeplitz matrix.
#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/kernels/product/direct_product.hpp"
#include "isodiag/kernels/product/fft_product.hpp"
#include "isodiag/kernels/product/levels.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

// Reverses the order of the blocks, and keeps that within each.
template <class Scalar>
void reverse_blocks(VectorRef<Scalar> x, Index block) {
  if (block == 1) return x.reverseInPlace();
  for (Index low = 0, high = x.size() - block; low < high; low += block, high -= block) {
    std::swap_ranges(&x[low], &x[low] + block, &x[high]);
  }
}

template <class Scalar>
class HankelProduct {
 public:
  HankelProduct(Vector<Scalar> series, Levels levels, int workers)
      : series_(std::move(series)),
        levels_(std::move(levels)),
        workers_(workers),
        scale_(binary_scale(largest_part(series_))) {
    require(workers >= 0, "workers must not be negative");
    if (levels_.is_direct(parts<Scalar>)) {
      scaled_ = divided(series_, scale_);
      runs_.emplace(levels_);
    }
  }
  ~HankelProduct() { delete fft_.load(); }
  HankelProduct(const HankelProduct&) = delete;
  HankelProduct& operator=(const HankelProduct&) = delete;

  [[nodiscard]] const Vector<Scalar>& series() const { return series_; }
  [[nodiscard]] const Levels& levels() const { return levels_; }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] Index rows() const { return levels_.count(0); }
  [[nodiscard]] Index cols() const { return levels_.count(1); }

  // Of the matrix divided by its scale.
  [[nodiscard]] double sum_of_squares() const {
    return levels_.sum_over_entries<double>([&](Index t) { return abs2(series_[t] / scale_); });
  }

  // With its columns reversed in blocks of this size, unless that is zero.
  [[nodiscard]] Operator<Scalar> make_operator(Index reversed_block) const;

 private:
  struct Scratch {
    typename FftProduct<Scalar>::Scratch grids;
    Vector<Scalar> reversed;
  };

  // Two threads may both prepare it. That is harmless, and a lock could be held across a fork.
  const FftProduct<Scalar>& fft(Context& context) const {
    const FftProduct<Scalar>* known = fft_;
    if (known != nullptr) return *known;
    Context own(
        {.workers = workers_ > 0 ? workers_ : context.workers(), .poll = context.options().poll});
    auto fresh = std::make_unique<const FftProduct<Scalar>>(divided(series_, scale_), levels_, own);
    return fft_.compare_exchange_strong(known, fresh.get()) ? *fresh.release() : *known;
  }

  void apply(Action action, const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y, double factor,
             Scratch& scratch, Context& context) const {
    if (runs_) return direct_product<Scalar>(*runs_, scaled_, action, x, y, factor, context);
    const FftProduct<Scalar>& product = fft(context);
    if (scratch.grids.empty()) scratch.grids = product.make_scratch();
    product.apply(action, x.data(), y.data(), factor, scratch.grids, context);
  }

  Vector<Scalar> series_;
  Levels levels_;
  int workers_;
  double scale_;
  // For direct sums only.
  Vector<Scalar> scaled_;
  std::optional<Runs> runs_;
  mutable std::atomic<const FftProduct<Scalar>*> fft_ = nullptr;
};

template <class Scalar>
Operator<Scalar> HankelProduct<Scalar>::make_operator(Index reversed_block) const {
  auto scratch = std::make_shared<Scratch>();
  return {rows(), cols(), scale_,
          [this, scratch, reversed_block](Action action, const Scalar* x, Scalar* y, double factor,
                                          Context& context) {
            const Eigen::Map<const Vector<Scalar>> in(x, action.transpose ? rows() : cols());
            Eigen::Map<Vector<Scalar>> out(y, action.transpose ? cols() : rows());
            if (reversed_block > 0 && !action.transpose) {
              scratch->reversed = in;
              reverse_blocks<Scalar>(scratch->reversed, reversed_block);
              apply(action, scratch->reversed, out, factor, *scratch, context);
            } else {
              apply(action, in, out, factor, *scratch, context);
              if (reversed_block > 0) reverse_blocks<Scalar>(out, reversed_block);
            }
          }};
}

ISODIAG_SHARED_CLASS(kernels, HankelProduct<double>);
ISODIAG_SHARED_CLASS(kernels, HankelProduct<Complex>);

}  // namespace isodiag::detail
