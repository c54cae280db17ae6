// What the solvers return. Vector fields are empty when Options::vectors is false.
#pragma once

#include <algorithm>
#include <limits>

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/scaling.hpp"

namespace isodiag {

// A = U diag(S) Vh, with S descending.
template <class Scalar>
struct SVDResult {
  Matrix<Scalar> U;
  Vector<double> S;
  RowMajorMatrix<Scalar> Vh;
  Info info;
};

// A = U diag(S) U^T, with S descending. U is complex even when A is real.
struct TakagiResult {
  Vector<double> S;
  Matrix<Complex> U;
  Info info;
};

// A X = X diag(eigenvalues), with the eigenvalues ascending and X the eigenvectors.
template <class Scalar>
struct EighResult {
  Vector<double> eigenvalues;
  Matrix<Scalar> eigenvectors;
  Info info;
};

// A X = X diag(eigenvalues), by descending modulus.
struct EigResult {
  Vector<Complex> eigenvalues;
  Matrix<Complex> eigenvectors;
  Info info;
};

namespace detail {

// Ends a call: takes the values back to the scale of the matrix, and completes the report. `norm`
// is that of the scaled matrix, and n its larger dimension.
template <class Scalar>
Info conclude(Vector<Scalar>& values, double norm, double scale, Index n, Context& context) {
  Info info = context.info();
  const double error =
      std::max(info.error_estimate + rounding_error(n) * norm, least_estimate(n) * norm);
  // Subnormal values are rounded once more.
  info.error_estimate =
      error > 0 ? std::max(error * scale, 2 * std::numeric_limits<double>::denorm_min()) : 0;
  rescale(values, scale);
  context.finish();
  return info;
}

}  // namespace detail
}  // namespace isodiag
