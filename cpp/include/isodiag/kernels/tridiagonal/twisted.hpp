// Eigenvectors of a complex symmetric tridiagonal J from approximate eigenvalues, in O(n)
// operations each (Fernando's twisted factorisation). J - value is factored from both ends, the
// factors are joined where the pivot is least, and the Rayleigh quotient improves the value for a
// second round. Vectors of values that nearly coincide come out nearly equal: callers check.
#pragma once

#include <cmath>
#include <complex>
#include <limits>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/core/units.hpp"

namespace isodiag::detail {

class TwistedSolver {
 public:
  TwistedSolver(const ConstVectorRef<Complex>& diagonal, const ConstVectorRef<Complex>& offdiagonal)
      : a_(diagonal), b_(offdiagonal), down_(diagonal.size()), up_(diagonal.size()) {}

  // Writes w with w^T w = 1, and returns the improved value.
  Complex solve(Complex value, VectorRef<Complex> w) {
    Complex square;
    for (int round = 0; round < 2; ++round) {
      factor(value);
      const Complex residual = join(value, w);
      square = w.cwiseProduct(w).sum();
      value += residual / square;
    }
    w *= 1.0 / std::sqrt(square);
    return value;
  }

 private:
  static Complex over(Complex top, Complex pivot) {
    if (abs2(pivot) < 0x1p-240) [[unlikely]]
      pivot = 0x1p-120;
    return times_conj(top, pivot) * (1 / abs2(pivot));
  }

  // down_[k] is b_k over the k-th pivot from the top, and up_[k] is b_k over pivot k + 1 from the
  // bottom. The two chains of divisions hide each other's latency.
  void factor(Complex value) {
    Complex from_top = 0;
    Complex from_bottom = 0;
    for (Index k = 0, j = b_.size() - 1; j >= 0; ++k, --j) {
      down_[k] = over(b_[k], a_[k] - value - from_top);
      from_top = times(down_[k], b_[k]);
      up_[j] = over(b_[j], a_[j + 1] - value - from_bottom);
      from_bottom = times(up_[j], b_[j]);
    }
  }

  // (J - value) w is the returned multiple of the unit vector at the twist, where w is one.
  [[nodiscard]] Complex join(Complex value, VectorRef<Complex> w) const {
    const Index n = a_.size();
    Index twist = 0;
    Complex least = std::numeric_limits<double>::infinity();
    for (Index k = 0; k < n; ++k) {
      Complex pivot = a_[k] - value;
      if (k > 0) pivot -= times(down_[k - 1], b_[k - 1]);
      if (k + 1 < n) pivot -= times(up_[k], b_[k]);
      if (abs2(pivot) < abs2(least)) {
        least = pivot;
        twist = k;
      }
    }
    // Entries that have decayed this far would only slow later products down as subnormals.
    const auto next = [](Complex factor, Complex entry) {
      return abs2(entry) < 0x1p-400 ? Complex(0) : -times(factor, entry);
    };
    w[twist] = 1;
    for (Index k = twist - 1; k >= 0; --k) w[k] = next(down_[k], w[k + 1]);
    for (Index k = twist + 1; k < n; ++k) w[k] = next(up_[k - 1], w[k - 1]);
    return least;
  }

  Vector<Complex> a_;
  Vector<Complex> b_;
  Vector<Complex> down_;
  Vector<Complex> up_;
};

// Improves the values, and returns their vectors.
ISODIAG_LAZY
Matrix<Complex> twisted_vectors(const ConstVectorRef<Complex>& diagonal,
                                const ConstVectorRef<Complex>& offdiagonal,
                                VectorRef<Complex> values, Context& context) {
  const Index n = diagonal.size();
  Matrix<Complex> w = allocate_matrix<Complex>(n, n);
  context.for_pieces(n, 32, [&](Index begin, Index size) {
    TwistedSolver solver(diagonal, offdiagonal);
    for (Index i = begin; i < begin + size; ++i) values[i] = solver.solve(values[i], w.col(i));
  });
  return w;
}

ISODIAG_SHARED(kernels, twisted_vectors<>);

}  // namespace isodiag::detail
