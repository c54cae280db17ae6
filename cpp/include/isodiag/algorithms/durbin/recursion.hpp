// Durbin's recursion on T - shift for a Hermitian Toeplitz T, one shift in each SIMD lane, in n^2
// multiplications and O(n) memory. Real is Lanes, or a sum of two or three of them.
//
// After step m the predictor a, with a_0 = 1, satisfies (T_{m+1} - shift) a = E_m e_1. The
// prediction errors E_m are the pivots of the LDL^H factorisation, so the negative ones count the
// eigenvalues below the shift (Sotiriadis, Mastorakis and Carayiannis, "A Fast Algorithm for the
// Eigenvalues Computation of a Toeplitz Matrix"). Levinson's extension solves a system on the way.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <utility>

#include "isodiag/core/double_double.hpp"
#include "isodiag/core/parts.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/simd.hpp"
#include "isodiag/core/storage.hpp"

namespace isodiag::detail {

// What the prediction errors of one pass tell, lane by lane.
struct PivotSummary {
  Lanes negatives{0};
  Lanes log_determinant{0};  // Of the modulus.
  // Extreme moduli; the smallest is of those that were divided by. NaN spreads to log_determinant.
  Lanes smallest{1e300};
  Lanes largest{0};
  Lanes second_largest{0};

  void add(Lanes error, bool is_last) {
    const Lanes size = xsimd::abs(error);
    negatives += xsimd::select(error < 0.0, Lanes(1), Lanes(0));
    log_determinant += xsimd::log(is_last ? size + 1e-300 : size);
    if (!is_last) smallest = xsimd::min(smallest, size);
    second_largest = xsimd::max(second_largest, xsimd::min(largest, size));
    largest = xsimd::max(largest, size);
  }
};

// The same prediction errors for a single shift, in every lane, by Schur's form of the recursion.
// It has no inner products, so it vectorises along the column and takes a third of the time of a
// pass.
template <class Scalar>
PivotSummary count_one_shift(const Vector<Scalar>& column, double shift,
                             const std::function<void()>& checkpoint) {
  const Index n = column.size();
  Vector<Scalar> backward = column;
  Vector<Scalar> forward = column;
  backward[0] -= shift;
  PivotSummary summary;
  for (Index m = 1;; ++m) {
    const double error = std::real(backward[0]);
    summary.add(Lanes(error), m == n);
    if (m == n) return summary;
    const Scalar reflection = -forward[m] / error;
    Scalar* __restrict u = backward.data();
    Scalar* __restrict v = forward.data() + m;
    for (Index j = 0; j < n - m; ++j) {
      const Scalar before = u[j];
      u[j] += times(conj(reflection), v[j]);
      v[j] += times(reflection, before);
    }
    if (m % 64 == 0) checkpoint();
  }
}

template <class Scalar, class Real>
class DurbinRecursion {
  using Number = Parts<Real, is_complex<Scalar>>;
  using Entry = Parts<Lanes, is_complex<Scalar>>;

 public:
  // `checkpoint` is called every few steps, and may throw.
  DurbinRecursion(const Vector<Scalar>& column, std::function<void()> checkpoint)
      : t_(column.data()), n_(column.size()), a_(n_), checkpoint_(std::move(checkpoint)) {}

  // Leaves the last predictors in the leading lanes' columns of `predictors`, which may be empty.
  PivotSummary count(Lanes shifts, MatrixRef<Scalar> predictors) {
    PivotSummary summary;
    run(shifts, [&](Index m, Real error) { summary.add(rounded(error), m + 1 == n_); });
    unpack(a_.data(), predictors);
    return summary;
  }

  // Each column b, one for each leading lane, becomes (T - shift)^-1 b.
  void solve(Lanes shifts, MatrixRef<Scalar> columns) {
    Buffer<Number> solution(n_);
    Number* x = solution.data();
    Number reached = zero();  // Row m of T times the solution of order m.
    run(shifts, [&](Index m, Real error) {
      std::array<double, lane_count> real{};
      std::array<double, lane_count> imag{};
      for (Index lane = 0; lane < columns.cols(); ++lane) {
        real[lane] = -std::real(columns(m, lane));
        imag[lane] = -std::imag(columns(m, lane));
      }
      const Number excess = reached.plus(
          Number::of(Lanes::load_unaligned(real.data()), Lanes::load_unaligned(imag.data())));
      x[m] = zero();
      reached = extend_solution(x, m, excess.scaled(Real(Lanes(-1)) / error));
    });
    unpack(x, columns);
  }

 private:
  // Independent sums hide the latency of an addition; at 106 bits the other work does.
  static constexpr Index unroll = sizeof(Number) == sizeof(Lanes) ? 4
                                  : sizeof(Real) == sizeof(Lanes) ? 2
                                                                  : 1;

  static Number zero() { return Number::of(Lanes(0), Lanes(0)); }
  XSIMD_INLINE static Entry entry(const Scalar& t) {
    return Entry::of(Lanes(std::real(t)), Lanes(std::imag(t)));
  }

  // Calls visit(m, E_m) when the predictor of order m is ready.
  template <class Visit>
  void run(Lanes shifts, const Visit& visit) {
    Real error = Real(Lanes(std::real(t_[0]))) - Real(shifts);
    a_[0] = Number::of(Lanes(1), Lanes(0));
    visit(0, error);
    Number mismatch = n_ > 1 ? zero().plus(a_[0], entry(t_[1])) : zero();
    for (Index m = 1; m < n_; ++m) {
      const Number reflection = mismatch.scaled(Real(Lanes(-1)) / error);
      error = error + zero().plus_conj(mismatch, reflection).real;
      // The last step's sum is not needed, and there is no t_n: it reads one entry lower.
      mismatch = extend_predictor(m, reflection, t_ + std::min(m + 1, n_ - 1));
      visit(m, error);
      if (m % 64 == 0 || m > 16384) checkpoint_();
    }
  }

  // a_j += reflection conj(a_{m-j}), both ends at once, and returns sum_j row[-j] a_j.
  Number extend_predictor(Index m, Number reflection, const Scalar* row) {
    Number* a = a_.data();
    a[m] = zero();
    std::array<Number, unroll> fronts;
    fronts.fill(zero());
    std::array<Number, unroll> backs = fronts;
    const Index pairs = (m + 1) / 2;
    const Index whole = pairs - pairs % unroll;
    for (Index first = 0; first < whole; first += unroll) {
      for (Index u = 0; u < unroll; ++u) {
        update_pair(a, first + u, m - first - u, reflection, row, fronts[u], backs[u]);
      }
    }
    Number sum = zero();
    for (Index u = 0; u < unroll; ++u) sum = sum.plus(fronts[u].plus(backs[u]));
    for (Index j = whole; j < pairs; ++j) update_pair(a, j, m - j, reflection, row, sum, sum);
    if (m % 2 == 0) {
      a[pairs] = a[pairs].plus_conj(a[pairs], reflection);
      sum = sum.plus(a[pairs], entry(row[-pairs]));
    }
    return sum;
  }

  XSIMD_INLINE static void update_pair(Number* a, Index i, Index j, const Number& reflection,
                                       const Scalar* row, Number& front_sum, Number& back_sum) {
    const Number front = a[i].plus_conj(a[j], reflection);
    const Number back = a[j].plus_conj(a[i], reflection);
    a[i] = front;
    a[j] = back;
    front_sum = front_sum.plus(front, entry(row[-i]));
    back_sum = back_sum.plus(back, entry(row[-j]));
  }

  // x_j += weight conj(a_{m-j}), and returns row m + 1 of T times x.
  Number extend_solution(Number* x, Index m, Number weight) const {
    const Scalar* row = t_ + std::min(m + 1, n_ - 1);
    const Number* a = a_.data();
    std::array<Number, unroll> sums;
    sums.fill(zero());
    const Index whole = m + 1 - (m + 1) % unroll;
    for (Index first = 0; first < whole; first += unroll) {
      for (Index u = 0; u < unroll; ++u) {
        const Index j = first + u;
        x[j] = x[j].plus_conj(a[m - j], weight);
        sums[u] = sums[u].plus(x[j], entry(row[-j]));
      }
    }
    Number sum = zero();
    for (Index u = 0; u < unroll; ++u) sum = sum.plus(sums[u]);
    for (Index j = whole; j <= m; ++j) {
      x[j] = x[j].plus_conj(a[m - j], weight);
      sum = sum.plus(x[j], entry(row[-j]));
    }
    return sum;
  }

  void unpack(const Number* packed, MatrixRef<Scalar> columns) const {
    for (Index lane = 0; lane < columns.cols(); ++lane) {
      for (Index j = 0; j < n_; ++j) columns(j, lane) = packed[j].value(lane);
    }
  }

  const Scalar* t_;
  Index n_;
  Buffer<Number> a_;
  std::function<void()> checkpoint_;
};

}  // namespace isodiag::detail
