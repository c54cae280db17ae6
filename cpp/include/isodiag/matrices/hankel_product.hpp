// The product with any Hankel or Toeplitz matrix whose entries are h_{i+j}, or h_{i+n-1-j} when
// the n columns are reversed: by FFT, or by direct sums when one dimension is too short for that.
#pragma once

#include <algorithm>
#include <atomic>
#include <memory>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/core/units.hpp"
#include "isodiag/matrices/fft_product.hpp"
#include "isodiag/matrices/operator.hpp"

namespace isodiag::detail {

template <class Scalar>
class HankelProduct {
 public:
  HankelProduct(Vector<Scalar> series, Index rows, int workers)
      : series_(std::move(series)),
        rows_(rows),
        workers_(workers),
        scale_(binary_scale(largest_part(series_))) {
    require(workers >= 0, "workers must not be negative");
    if (is_direct()) scaled_ = divided(series_, scale_);
  }
  ~HankelProduct() { delete fft_.load(); }
  HankelProduct(const HankelProduct&) = delete;
  HankelProduct& operator=(const HankelProduct&) = delete;

  [[nodiscard]] const Vector<Scalar>& series() const { return series_; }
  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] Index rows() const { return rows_; }
  [[nodiscard]] Index cols() const { return series_.size() + 1 - rows_; }

  [[nodiscard]] Operator<Scalar> make_operator(bool reverse_columns) const;

 private:
  static constexpr Index direct_limit = is_complex<Scalar> ? 16 : 32;

  struct Scratch {
    typename FftProduct<Scalar>::Scratch grid;
    Vector<Scalar> reversed;
  };

  [[nodiscard]] bool is_direct() const { return std::min(rows_, cols()) <= direct_limit; }

  // Two threads may both prepare it. That is harmless, and a lock could be held across a fork.
  const FftProduct<Scalar>& fft(Context& context) const {
    const FftProduct<Scalar>* known = fft_;
    if (known != nullptr) return *known;
    Context own(
        {.workers = workers_ > 0 ? workers_ : context.workers(), .poll = context.options().poll});
    auto fresh = std::make_unique<const FftProduct<Scalar>>(divided(series_, scale_), own);
    return fft_.compare_exchange_strong(known, fresh.get()) ? *fresh.release() : *known;
  }

  void apply(Action action, const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y, double factor,
             Scratch& scratch, Context& context) const {
    if (!is_direct()) {
      const FftProduct<Scalar>& product = fft(context);
      if (scratch.grid.data() == nullptr) scratch.grid = product.make_scratch();
      product.apply(action, x, y, factor, scratch.grid, context);
      return;
    }
    if (x.size() >= y.size()) {
      sum_along_rows(action.conjugate_input, x, y, context);
    } else {
      sum_of_columns(action.conjugate_input, x, y, context);
    }
    if (action.conjugate_output) y = y.conjugate();
    y *= factor;
  }

  void sum_along_rows(bool conjugate, const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y,
                      Context& context) const {
    using Short = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, Eigen::ColMajor, direct_limit>;
    y = context.sum_pieces<Short>(x.size(), 2048, [&](Index begin, Index size) {
      Short sums(y.size());
      const auto piece = x.segment(begin, size);
      for (Index i = 0; i < y.size(); ++i) {
        const auto row = scaled_.segment(begin + i, size);
        sums[i] = conjugate ? piece.dot(row) : piece.cwiseProduct(row).sum();
      }
      return sums;
    });
  }

  void sum_of_columns(bool conjugate, const ConstVectorRef<Scalar>& x, VectorRef<Scalar> y,
                      Context& context) const {
    context.for_pieces(y.size(), 1024, [&](Index begin, Index size) {
      auto piece = y.segment(begin, size);
      piece.setZero();
      for (Index j = 0; j < x.size(); ++j) {
        piece += (conjugate ? conj(x[j]) : x[j]) * scaled_.segment(begin + j, size);
      }
    });
  }

  Vector<Scalar> series_;
  Index rows_;
  int workers_;
  double scale_;
  Vector<Scalar> scaled_;  // For direct sums only.
  mutable std::atomic<const FftProduct<Scalar>*> fft_ = nullptr;
};

template <class Scalar>
Operator<Scalar> HankelProduct<Scalar>::make_operator(bool reverse_columns) const {
  auto scratch = std::make_shared<Scratch>();
  return {rows(), cols(), scale_,
          [this, scratch, reverse_columns](Action action, const Scalar* x, Scalar* y, double factor,
                                           Context& context) {
            const Eigen::Map<const Vector<Scalar>> in(x, action.transpose ? rows() : cols());
            Eigen::Map<Vector<Scalar>> out(y, action.transpose ? cols() : rows());
            if (reverse_columns && !action.transpose) {
              scratch->reversed = in.reverse();
              apply(action, scratch->reversed, out, factor, *scratch, context);
            } else {
              apply(action, in, out, factor, *scratch, context);
              if (reverse_columns) out.reverseInPlace();
            }
          }};
}

ISODIAG_SHARED_CLASS(dense, HankelProduct<double>);
ISODIAG_SHARED_CLASS(dense, HankelProduct<Complex>);

}  // namespace isodiag::detail
