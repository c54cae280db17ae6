// What Method::automatic stands for. The Python package has its own cost model, because it can also
// choose LAPACK and knows how much memory is free; it always names a method here.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdlib>
#include <variant>

#include "isodiag/band/banded_toeplitz.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/lanczos/thick_restart.hpp"
#include "isodiag/matrices/rational_toeplitz.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/solvers/subset.hpp"

namespace isodiag::detail {

// Whether the Cauchy route is faster than a complete Lanczos run on the slowest families.
template <class Structured>
bool prefers_cauchy(const Structured& a, bool vectors) {
  const Index m = std::min(a.rows(), a.cols());
  const Index n = std::max(a.rows(), a.cols());
  return has_series<Structured> && !vectors && m >= (n - m <= 1 ? 600 : 900 + 200 * n / m);
}

template <class Structured>
Method choose_singular_method(const Structured& a, Index k, const Options& options) {
  if (options.method == Method::cauchy) return Method::cauchy;
  require_method(options, Method::lanczos);
  const bool is_many = k > std::min(a.rows(), a.cols()) / 20;
  return options.method == Method::automatic && is_many && prefers_cauchy(a, options.vectors)
             ? Method::cauchy
             : Method::lanczos;
}

// The fastest chase for a Hermitian matrix, or Lanczos if none is worthwhile.
template <class Structured>
Method choose_chase(const Structured& a) {
  if constexpr (is_toeplitz<Structured>) {
    const Index width = bandwidth(a.first_column());
    if constexpr (std::same_as<Structured, RationalToeplitz>) {
      const Index rank = Access::symbol(a).order();
      if (width > 4 * rank && 8 * rank < a.rows()) {
        return rank <= 2 ? Method::givens_weight : Method::quasiseparable;
      }
    }
    if (8 * width < a.rows()) return Method::band;
  }
  return Method::lanczos;
}

// How many eigenvalues from the nearer end cover the subset: negative from the bottom. Zero if they
// are too many for the restarted iteration.
inline Index extreme_count(const Subset& subset, Index n) {
  const auto* range = std::get_if<ByIndex>(&subset);
  if (range == nullptr) return 0;
  const Index k = std::min(range->last + 1, n - range->first);
  if (restarted_capacity(k) >= n) return 0;
  return k == range->last + 1 ? -k : k;
}

// Lanczos for vectors and for an end of the spectrum, a chase where the matrix has one, bisection
// for a few interior values, and the Cauchy route for many.
template <class Structured>
Method choose_hermitian_method(const Structured& a, const Subset& subset, bool vectors) {
  const auto* range = std::get_if<ByIndex>(&subset);
  const bool is_few = range == nullptr ? std::holds_alternative<ByValue>(subset)
                                       : range->last - range->first < a.rows() / 64;
  const Index k = std::abs(extreme_count(subset, a.rows()));
  if (k > 0 && k <= 100) return Method::lanczos;
  const Method chase = vectors ? Method::lanczos : choose_chase(a);
  if (chase != Method::lanczos) return chase;
  const bool is_several = range == nullptr || range->last - range->first >= 8;
  if (prefers_cauchy(a, vectors) && (is_several || !is_toeplitz<Structured>)) return Method::cauchy;
  return is_toeplitz<Structured> && is_few ? Method::durbin : Method::lanczos;
}

}  // namespace isodiag::detail
