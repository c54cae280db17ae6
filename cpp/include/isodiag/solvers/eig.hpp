// Eigenvalues and eigenvectors of a square matrix that need not be Hermitian.
#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "isodiag/core/options.hpp"
#include "isodiag/planning/general.hpp"
#include "isodiag/solvers/call.hpp"
#include "isodiag/solvers/eigh.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/svd.hpp"

namespace isodiag {

enum class Normalize : std::uint8_t {
  unit,       // Each column has length one.
  orthogonal  // X^T X = I, so that A = X diag(eigenvalues) X^T.
};

namespace detail {

template <class Scalar>
EigResult answer_eig(const AnyMatrix<Scalar>& a, const Job& job, int place, Context& context) {
  EstimatedPairs pairs;
  try {
    pairs = with_method<Scalar, EstimatedPairs>(place, [&]<class M>(M /*entry*/) {
      if constexpr (requires { M::eig; }) return M::eig(a, job, context);
    });
  } catch (ConvergenceError& error) {
    error.set_complex_partial(error.complex_partial() * a.scale());
    throw;
  }
  if (job.is_hermitian) pairs.values.imag().setZero();
  keep_wanted(pairs, job.count, job.sigma);
  if (job.is_orthogonal && method_facts[place].method != Method::lanczos)
    orthogonalize_pairs(a, pairs, context);
  context.info().error_estimate = pairs.errors.maxCoeff();
  const Info info = conclude(pairs.values, 0, a.scale(), job, place, context);
  return {std::move(pairs.values), std::move(pairs.vectors), info};
}

// The subsets of a Hermitian matrix that cover what eig wants: those round the point, or those at
// the two ends, between which the leading singular vectors decide.
template <class Structured>
std::vector<ByIndex> covering_subsets(const Structured& a, Index k, std::optional<Complex> sigma,
                                      Options options) {
  const Index n = a.rows();
  if (2 * k >= n) return {{0, n - 1}};
  options.method = Method::automatic;
  options.progress = nullptr;
  options.vectors = true;
  if (sigma) {
    const Index below = count_eigenvalues(a, sigma->real(), options);
    return {{std::max<Index>(below - k, 0), std::min(below + k, n) - 1}};
  }
  const auto leading = svd(a, k, options);
  double negatives = 0;
  for (Index i = 0; i < k && leading.S[i] > leading.info.error_estimate; ++i)
    negatives +=
        (1 - std::real(leading.Vh.row(i).transpose().cwiseProduct(leading.U.col(i)).sum())) / 2;
  const Index low = std::lround(negatives);
  std::vector<ByIndex> ends{{0, low - 1}, {n - k + low, n - 1}};
  std::erase_if(ends, [](ByIndex range) { return range.last < range.first; });
  return ends;
}

template <class Structured>
EigResult hermitian_eig(const Structured& a, Index k, std::optional<Complex> sigma,
                        const Options& options) {
  EstimatedPairs pairs;
  Info info;
  for (const ByIndex range : covering_subsets(a, k, sigma, options)) {
    const auto part = eigh(a, k == a.rows() ? Subset() : Subset(range), options);
    const Index count = part.eigenvalues.size();
    pairs.values.conservativeResize(pairs.values.size() + count);
    pairs.values.tail(count) = part.eigenvalues;
    if (options.vectors) {
      pairs.vectors.conservativeResize(a.rows(), pairs.values.size());
      pairs.vectors.rightCols(count) = part.eigenvectors;
    }
    if (part.info.error_estimate >= info.error_estimate) info = part.info;
  }
  pairs.errors.setZero(pairs.values.size());
  keep_wanted(pairs, k, sigma);
  return {std::move(pairs.values), std::move(pairs.vectors), info};
}

template <class Structured, class Scalar = typename Structured::Scalar>
EigResult general_eig(const Structured& a, Index k, std::optional<Complex> sigma,
                      Normalize normalize, const Options& options) {
  const AnyMatrix<Scalar> any(a);
  const Job job = general_job(any, k, sigma, normalize == Normalize::orthogonal, options);
  // The Hermitian solver would give a real matrix in a complex type complex vectors.
  const bool is_hermitian = job.is_hermitian && !(is_complex<Scalar> && job.is_orthogonal);
  if (is_hermitian && !is_general(options.method)) return hermitian_eig(a, k, sigma, options);
  return run_plan(any, job, options, answer_eig<Scalar>);
}

template <class Number>
concept Point = std::convertible_to<Number, Complex>;

}  // namespace detail

// A X = X diag(eigenvalues), by descending modulus. Of the block and multilevel matrices that are
// neither Hermitian nor symmetric, only banded Toeplitz ones have a method for all their values.
template <class Structured, class Scalar = typename Structured::Scalar>
EigResult eig(const Structured& a, Normalize normalize = Normalize::unit,
              const Options& options = {}) {
  return detail::general_eig(a, a.rows(), {}, normalize, options);
}

// The k of largest modulus.
template <class Structured, std::integral Count>
EigResult eig(const Structured& a, Count k, Normalize normalize = Normalize::unit,
              const Options& options = {}) {
  return detail::general_eig(a, static_cast<Index>(k), {}, normalize, options);
}

// The k that are nearest to sigma.
template <class Structured, std::integral Count, detail::Point Number>
EigResult eig(const Structured& a, Count k, Number sigma, Normalize normalize = Normalize::unit,
              const Options& options = {}) {
  return detail::general_eig(a, static_cast<Index>(k), Complex(sigma), normalize, options);
}

template <class Structured>
Vector<Complex> eigvals(const Structured& a, Options options = {}) {
  options.vectors = false;
  return eig(a, Normalize::unit, options).eigenvalues;
}

template <class Structured, std::integral Count>
Vector<Complex> eigvals(const Structured& a, Count k, Options options = {}) {
  options.vectors = false;
  return eig(a, k, Normalize::unit, options).eigenvalues;
}

template <class Structured, std::integral Count, detail::Point Number>
Vector<Complex> eigvals(const Structured& a, Count k, Number sigma, Options options = {}) {
  options.vectors = false;
  return eig(a, k, sigma, Normalize::unit, options).eigenvalues;
}

}  // namespace isodiag
