// Schur's algorithm on a Hermitian Toeplitz matrix, one step at a time.
//
// After m steps the predictor a, with a_0 = 1, satisfies T_{m+1} a = E_m e_0, and b is its reversed
// conjugate. The generator holds what is left of the products with the matrix's symbol t: v_j is
// coefficient m + 1 + j of t a, and u_j is coefficient m + j of t b. The next reflection
// coefficient is -v_0 / u_0, and the matrix is definite if all have a modulus below one.
#pragma once

#include <cmath>

#include "isodiag/core/context.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

// A hyperbolic rotation, in the mixed form that is stable (Bojanczyk, Brent, de Hoog and Sweet, "On
// the Stability of the Bareiss and Related Toeplitz Factorization Algorithms").
template <class Scalar>
void rotate_hyperbolically(Scalar* __restrict x, Scalar* __restrict y, Index count,
                           Scalar reflection, double shrinkage) {
  for (Index j = 0; j < count; ++j) {
    x[j] += times(reflection, y[j]);
    y[j] = shrinkage * y[j] + times(conj(reflection), x[j]);
  }
}

// Two polynomials that the steps take to (front + rho z back, conj(rho) front + z back).
template <class Scalar>
struct PolynomialPair {
  // They have `size` coefficients now, and room for so many steps. `back` grows at its start.
  PolynomialPair(Index present_size, Index steps)
      : size(present_size),
        front(Vector<Scalar>::Zero(size + steps)),
        back(Vector<Scalar>::Zero(size + steps)) {}

  Index size;
  Vector<Scalar> front;
  Vector<Scalar> back;
};

// Takes the steps for which `pair` has room, and writes |rho|^2 of each to `squares`. Afterwards
// the generator is u and v + steps. False if the matrix is not definite.
template <class Scalar>
bool take_schur_steps(Scalar* u, Scalar* v, Index length, PolynomialPair<Scalar>& pair,
                      double* squares, Context& context) {
  const Index steps = pair.front.size() - pair.size;
  for (Index k = 0; k < steps; ++k) {
    const double error = std::real(u[0]);
    Scalar reflection = -v[k] / error;
    squares[k] = abs2(reflection);
    if (!(squares[k] < 1 && error > 0)) return false;
    // Its products would be subnormal, which is slow.
    if (squares[k] < 0x1p-200) reflection = 0;
    const double shrinkage = 1 - squares[k];
    rotate_hyperbolically(v + k, u, length - k, reflection, shrinkage);
    rotate_hyperbolically(pair.front.data(), &pair.back[steps - 1 - k], ++pair.size, reflection,
                          shrinkage);
    if (length > 16384) context.poll();
  }
  return true;
}

}  // namespace isodiag::detail
