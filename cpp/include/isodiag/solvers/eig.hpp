// Eigenvalues and eigenvectors of a matrix that equals its transpose or is Hermitian.
#pragma once

#include <cmath>
#include <cstdint>
#include <utility>

#include "isodiag/bilinear/eigensystem.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/dense/ordering.hpp"
#include "isodiag/solvers/eigh.hpp"
#include "isodiag/solvers/results.hpp"

namespace isodiag {

enum class Normalize : std::uint8_t {
  unit,       // Each column has length one.
  orthogonal  // X^T X = I, so that A = X diag(eigenvalues) X^T.
};

namespace detail {

inline EigResult by_descending_modulus(EigResult result) {
  reorder_columns<Complex>(result.eigenvectors, sort_by_modulus(result.eigenvalues));
  return result;
}

template <class Structured>
EigResult complex_symmetric_eig(const Structured& a, Normalize normalize, const Options& options) {
  require_method(options, Method::lanczos);
  Context context(options);
  const double scale = Access::scale(a);
  BilinearForm given;
  if constexpr (!has_series<Structured>) {
    given = {.diagonal = divided(a.diagonal(), scale),
             .offdiagonal = divided(a.offdiagonal(), scale),
             .basis = {}};
  }
  BilinearPairs pairs =
      BilinearSolver(a, context).solve(std::move(given), normalize == Normalize::orthogonal);
  if (!options.vectors) pairs.vectors.resize(0, 0);
  if (normalize == Normalize::unit) {
    for (auto x : pairs.vectors.colwise()) x *= 1 / x.norm();
  }
  const Info info = conclude(pairs.values, 0, scale, a.rows(), context);
  return by_descending_modulus({.eigenvalues = std::move(pairs.values),
                                .eigenvectors = std::move(pairs.vectors),
                                .info = info});
}

}  // namespace detail

// A X = X diag(eigenvalues), by descending modulus. There is no method for a Toeplitz matrix that
// is neither Hermitian nor symmetric.
template <class Structured, class Scalar = typename Structured::Scalar>
EigResult eig(const Structured& a, Normalize normalize = Normalize::unit,
              const Options& options = {}) {
  const bool is_orthogonal = options.vectors && normalize == Normalize::orthogonal;
  detail::require(a.is_symmetric() || (a.is_hermitian() && !is_orthogonal),
                  is_orthogonal ? "orthogonal vectors need a matrix equal to its transpose"
                                : "eig needs a Hermitian matrix or one equal to its transpose");
  if constexpr (detail::is_complex<Scalar>) {
    // The Hermitian solver would give a real matrix complex vectors.
    if (!a.is_hermitian() || is_orthogonal) {
      return detail::complex_symmetric_eig(a, normalize, options);
    }
  }
  const EighResult<Scalar> result = eigh(a, {}, options);
  return detail::by_descending_modulus(
      {.eigenvalues = result.eigenvalues.template cast<Complex>(),
       .eigenvectors = result.eigenvectors.template cast<Complex>(),
       .info = result.info});
}

template <class Structured>
Vector<Complex> eigvals(const Structured& a, Options options = {}) {
  options.vectors = false;
  return eig(a, Normalize::unit, options).eigenvalues;
}

}  // namespace isodiag
