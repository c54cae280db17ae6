// The methods that reach tridiagonal form by chasing bulges, in O(n^2 r) operations and O(n r)
// memory for a bandwidth or rank r. They give no vectors. eigh and tridiagonalize share them.
#pragma once

#include <concepts>
#include <stdexcept>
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

// The tridiagonal form of a / scale.
template <class Structured>
Tridiagonal<double> reduce_by_chase(const Structured& a, Method method, double scale,
                                    Context& context) {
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
    throw std::invalid_argument("this method does not apply to this matrix");
  }
}

}  // namespace isodiag::detail
