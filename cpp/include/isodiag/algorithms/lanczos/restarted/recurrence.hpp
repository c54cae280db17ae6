// The four forms of the restarted iteration. Each is one three-term recurrence,
//
//   f(z_j) = beta_{j-1} z_{j-1} + alpha_j z_j + beta_j z_{j+1},
//
// with a symmetric tridiagonal T, in which beta is real.
#pragma once

#include <cstdint>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/kernels/product/operator.hpp"

namespace isodiag::detail {

enum class Symmetry : std::uint8_t {
  // f(z) = A z, for the largest eigenvalues.
  hermitian,
  // f(z) = A conj(z) with A = A^T, for the largest singular values.
  symmetric,
  // The same f, for those of A without one row. With that row's unit vector as z_0, they are those
  // of T without its first row.
  bordered,
  // Golub and Kahan's: f(z) is A conj(z) and A^T conj(z) in turns, and alpha is zero. The vectors
  // with even numbers are on the right side, side 0, and the others on the left.
  none,
};

struct Recurrence {
  Symmetry symmetry = Symmetry::none;
  double sign = 1;   // A factor of f.
  Index border = 0;  // The row that is left out.
  // If the Hermitian matrix is A A^H, and the values wanted are those of A: the columns of A.
  Index long_side = 0;
  // Its norm before any vectors were taken out of it, and the error of a product if that matters.
  double whole_norm = 0;
  double noise = 0;

  [[nodiscard]] Index sides() const { return symmetry == Symmetry::none ? 2 : 1; }
  [[nodiscard]] bool is_linear() const { return symmetry == Symmetry::hermitian; }

  // y = f(x), for an x on this side.
  template <class Scalar>
  void apply(Operator<Scalar>& op, Index side, const Scalar* x, Scalar* y, Context& context) const {
    op.apply({.transpose = side == 1, .conjugate_input = !is_linear()}, x, y, context, sign);
  }

  // f(c z) = twisted(c) f(z)
  template <class Scalar>
  [[nodiscard]] Scalar twisted(Scalar c) const {
    return is_linear() ? c : conj(c);
  }
  template <class Scalar>
  [[nodiscard]] Matrix<Scalar> twisted(Matrix<Scalar> c) const {
    if (is_complex<Scalar> && !is_linear()) c = c.conjugate();
    return c;
  }
};

// T, in the leading entries.
template <class Scalar>
struct Coefficients {
  Vector<Scalar> alpha;
  Vector<double> beta;
};

}  // namespace isodiag::detail
