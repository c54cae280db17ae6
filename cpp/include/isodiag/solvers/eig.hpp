// Eigenvalues and eigenvectors of a matrix that equals its transpose or is Hermitian.
#pragma once

#include <cstdint>
#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/kernels/dense/ordering.hpp"
#include "isodiag/solvers/call.hpp"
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

template <class Scalar>
Job general_job(const AnyMatrix<Scalar>& a, Normalize normalize, const Options& options) {
  Job job = describe(a, Question::eig, options);
  job.is_orthogonal = options.vectors && normalize == Normalize::orthogonal;
  return job;
}

template <class Scalar>
EigResult answer_eig(const AnyMatrix<Scalar>& a, const Job& job, int place, Context& context) {
  auto result = with_method<Scalar, EigResult>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::eig; }) return M::eig(a, job, context);
  });
  result.info = conclude(result.eigenvalues, 0, a.scale(), job, place, context);
  return by_descending_modulus(std::move(result));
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
      const detail::AnyMatrix<Scalar> any(a);
      return detail::run_plan(any, detail::general_job(any, normalize, options), options,
                              detail::answer_eig<Scalar>);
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
