// The methods that reach tridiagonal form by chasing bulges, in O(n^2 r) operations and O(n r)
// memory for a bandwidth or rank r. They give no vectors. eigh and tridiagonalize share them.
#pragma once

#include <concepts>
#include <utility>

#include "isodiag/band/band_reduction.hpp"
#include "isodiag/band/banded_toeplitz.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/matrices/rational_toeplitz.hpp"
#include "isodiag/matrices/toeplitz.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/rational/givens_weight.hpp"
#include "isodiag/rational/quasiseparable.hpp"

namespace isodiag::detail {

constexpr bool is_chase(Method method) {
  return method == Method::band || method == Method::quasiseparable ||
         method == Method::givens_weight;
}

// The tridiagonal form of a, divided by its scale.
template <class Structured>
Tridiagonal<double> reduce_by_chase(const Structured& a, Method method, Context& context) {
  [[maybe_unused]] const double scale = Access::scale(a);
  if constexpr (is_toeplitz<Structured>) {
    if (method == Method::band)
      return reduce_banded_toeplitz(divided(a.first_column(), scale), context);
  }
  if constexpr (std::same_as<Structured, RationalToeplitz>) {
    const auto reduce =
        method == Method::quasiseparable ? reduce_quasiseparable : reduce_givens_weight;
    context.begin_stage(0.5);
    BandMatrix<double> band = reduce(Access::symbol(a), scale, a.rows(), context);
    context.begin_stage(0.7);
    return band_to_tridiagonal(std::move(band), context);
  } else {
    refuse_method();
  }
}

}  // namespace isodiag::detail
