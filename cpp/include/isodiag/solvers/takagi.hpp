// The Takagi factorisation A = U diag(S) U^T of a matrix that equals its transpose.
#pragma once

#include <optional>
#include <utility>

#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/lanczos/restarted_svd.hpp"
#include "isodiag/lanczos/takagi_from_svd.hpp"
#include "isodiag/matrices/structured.hpp"
#include "isodiag/solvers/choice.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/svd.hpp"
#include "isodiag/solvers/symmetric.hpp"

namespace isodiag {
namespace detail {

template <class Scalar>
Matrix<Complex> as_complex(Matrix<Scalar> matrix) {
  if constexpr (is_complex<Scalar>) {
    return matrix;
  } else {
    return matrix.template cast<Complex>();
  }
}

template <class Scalar>
TakagiResult leading_takagi(Operator<Scalar>& op, Index k, Context& context) {
  SingularTriplets<Scalar> triplets = restarted_svd(op, k, context);
  TakagiResult result{.S = triplets.values, .U = {}, .info = {}};
  if (context.options().vectors) {
    result.U = takagi_from_svd({.values = result.S,
                                .left = as_complex(std::move(triplets.left)),
                                .right = as_complex(std::move(triplets.right))},
                               context);
  }
  return result;
}

template <class Scalar>
TakagiResult symmetric_takagi(SymmetricFactors<Scalar> factors, Index k) {
  keep_columns(factors.vectors, k);
  Matrix<Complex> u = as_complex(std::move(factors.vectors));
  for (Index i = 0; i < u.cols(); ++i) {
    if (factors.values[i] < 0) u.col(i) *= Complex(0, 1);
  }
  return {.S = factors.values.head(k).cwiseAbs(), .U = std::move(u), .info = {}};
}

}  // namespace detail

// The whole factorisation, or its k largest values and their vectors.
template <class Structured, class Scalar = typename Structured::Scalar>
TakagiResult takagi(const Structured& a, std::optional<Index> k = {}, const Options& options = {}) {
  detail::require(a.is_symmetric(), "takagi needs a matrix equal to its transpose; call svd");
  detail::Context context(options);
  const Index count = detail::wanted_count(k, a.rows());
  context.info().method = detail::choose_singular_method(a, count, options);
  if (context.info().method == Method::cauchy) {
    SVDResult<Scalar> values = detail::cauchy_svd(a, count, context);
    return {.S = std::move(values.S), .U = {}, .info = values.info};
  }
  detail::Operator<Scalar> op = detail::Access::make_operator(a);
  TakagiResult result =
      detail::restarted_capacity(count) < a.rows()
          ? detail::leading_takagi(op, count, context)
          : detail::symmetric_takagi(detail::factor_symmetric(a, op, context), count);
  result.info = detail::conclude(result.S, result.S[0], op.scale(), a.rows(), context);
  return result;
}

}  // namespace isodiag
