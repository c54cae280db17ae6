// The inverse of a shifted Toeplitz or Hankel matrix of order m, from its kernel (transfer.hpp).
//
// A Toeplitz matrix has B = 1. For a Hankel matrix H = T J, where J reverses a vector, B = 2: the
// block Toeplitz matrix K = [[-s, T], [T^T, -s]] takes (x, +-J x) to +-(y, +-J y) with
// y = (H -+ s) x, so one kernel inverts both H - s and H + s. Vectors hold their B parts one after
// the other. Reversing a whole vector commutes with K, and so half of its kernel gives the rest.
//
// The entries of the inverse are the coefficients of F(z) G(w)^T / (1 - z w), where F is the kernel
// and G its dual (Heinig and Rost, "Algebraic Methods for Toeplitz-like Matrices and Operators").
// That is a sum of circulants times skew-circulants, of any order from m on: 4 + 2 B transforms.
#pragma once

#include <array>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/fft/polynomials.hpp"

namespace isodiag::detail {

template <int B>
class KernelInverse {
  using Transform = PolynomialTransform<Complex>;
  using Values = Transform::Values;

 public:
  struct Scratch {
    std::array<Values, 2> values;
    Vector<Complex> entries;
    Vector<Complex> stacked;
  };

  KernelInverse(Index order, Context& context)
      : m_(order), transform_(order, context), twist_(transform_.capacity()) {
    const RootsOfUnity roots(2 * twist_.size());
    for (Index j = 0; j < twist_.size(); ++j) twist_[j] = roots[j];
  }

  // Takes two columns of the kernel and of its dual, each with B parts of m + 1 coefficients.
  void assign(const Matrix<Complex>& kernel, const Matrix<Complex>& dual, Context& context) {
    const Index size = twist_.size();
    const auto spectrum = [&](const ConstVectorRef<Complex>& x, bool is_skew) {
      Vector<Complex> folded = Vector<Complex>::Zero(size);
      folded.head(m_) = x.head(m_);
      folded[m_ % size] += is_skew && size == m_ ? -x[m_] : x[m_];
      if (is_skew) folded = folded.conjugate().cwiseProduct(twist_) / 2;
      Values values = transform_.loaded(folded.data(), size, context);
      transform_.combine(std::array{&values}, std::array<Values*, 0>{}, context, [](Index) {});
      return values;
    };
    for (int i = 0; i < 2 * B; ++i) {
      circulants_[i] = spectrum(kernel.col(i / B).segment(i % B * (m_ + 1), m_ + 1), false);
      skews_[i] = spectrum(dual.col(i / B).segment(i % B * (m_ + 1), m_ + 1), true);
    }
  }

  [[nodiscard]] Scratch make_scratch() const {
    return {{transform_.blank(), transform_.blank()},
            Vector<Complex>(twist_.size()),
            Vector<Complex>(B * m_)};
  }

  // x <- (A - sign s)^-1 x, where the sign is 1 for a Toeplitz matrix.
  void solve(Vector<Complex>& x, double sign, Scratch& scratch, Context& context) const {
    if constexpr (B == 1) return apply_terms(x, scratch, context);
    Vector<Complex>& stacked = scratch.stacked;
    stacked.head(m_) = sign * x;
    stacked.tail(m_) = x.reverse();
    apply_terms(stacked, scratch, context);
    x = stacked.head(m_) + sign * stacked.tail(m_).reverse();
  }

  // x <- K^-1 x
  void solve_blocks(Vector<Complex>& x, Scratch& scratch, Context& context) const {
    if constexpr (B == 2) {
      scratch.stacked = x.reverse();
      apply_terms(scratch.stacked, scratch, context);
    }
    apply_terms(x, scratch, context);
    if constexpr (B == 2) x += scratch.stacked.reverse();
  }

 private:
  // The terms of the inverse that come from the two columns.
  void apply_terms(Vector<Complex>& x, Scratch& scratch, Context& context) const {
    auto& values = scratch.values;
    Vector<Complex>& entries = scratch.entries;
    const std::array both{&values.front(), &values.back()};
    std::array<Values*, B> parts;
    for (int r = 0; r < B; ++r) {
      entries.head(m_) = x.segment(r * m_, m_).cwiseProduct(twist_.head(m_));
      transform_.load(entries.data(), m_, *(parts[r] = both[r]), context);
    }
    transform_.combine(parts, both, context, [&](Index i) {
      const std::array given{values[0][i], values[B - 1][i]};
      for (int k = 0; k < 2; ++k) {
        values[k][i] = conjugated(skews_[k * B][i]) * given[0];
        if (B == 2) values[k][i] = values[k][i] + conjugated(skews_[k * B + B - 1][i]) * given[1];
      }
    });
    for (Values& each : values) {
      transform_.store(each, entries.data(), entries.size(), context);
      entries = entries.cwiseProduct(twist_.conjugate());
      transform_.load(entries.data(), entries.size(), each, context);
    }
    transform_.combine(both, parts, context, [&](Index i) {
      const std::array given{values[0][i], values[1][i]};
      for (int r = 0; r < B; ++r)
        values[r][i] = circulants_[r][i] * given[0] + circulants_[B + r][i] * given[1];
    });
    for (int r = 0; r < B; ++r) transform_.store(values[r], &x[r * m_], m_, context);
  }

  Index m_;
  Transform transform_;
  Vector<Complex> twist_;  // It takes a skew-circulant to a circulant.
  std::array<Values, 2 * B> circulants_;
  std::array<Values, 2 * B> skews_;
};

}  // namespace isodiag::detail
