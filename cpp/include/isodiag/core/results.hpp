// What the solvers return. Vector fields are empty when Options::vectors is false.
#pragma once

#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"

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

// A method's answer to eigh: consecutive eigenpairs that cover the subset, in any order.
template <class Scalar>
struct Eigenpairs {
  Vector<double> values;
  Matrix<Scalar> vectors{};
  Index first = 0;      // The position of the lowest in the whole spectrum.
  double norm = 0;      // That to which its rounding errors are relative.
  bool is_cut = false;  // Whether they are just the subset, and ascending.
};

// A method's answer to eig: pairs that include those wanted, in any order, and the error of each.
struct EstimatedPairs {
  Vector<Complex> values;
  Vector<double> errors;
  // NOLINTNEXTLINE(readability-redundant-member-init): an initialiser list may then leave it out.
  Matrix<Complex> vectors{};  // Of length one.
};

template <class Scalar>
Eigenpairs<Scalar> whole_spectrum(Vector<double> values, Matrix<Scalar> vectors = {}) {
  const double norm = values.cwiseAbs().maxCoeff();
  return {.values = std::move(values), .vectors = std::move(vectors), .norm = norm};
}

}  // namespace detail
}  // namespace isodiag
