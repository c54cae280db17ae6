// The Takagi factorisation A = U diag(S) U^T of a matrix that equals its transpose.
#pragma once

#include <optional>
#include <utility>

#include "isodiag/core/options.hpp"
#include "isodiag/solvers/call.hpp"
#include "isodiag/solvers/results.hpp"
#include "isodiag/solvers/svd.hpp"

namespace isodiag {
namespace detail {

template <class Scalar>
TakagiResult answer_takagi(const AnyMatrix<Scalar>& a, const Job& job, int place,
                           Context& context) {
  if (!job.vectors) {
    SVDResult<Scalar> values = answer_svd(a, job, place, context);
    return {.S = std::move(values.S), .U = {}, .info = values.info};
  }
  auto result = with_method<Scalar, TakagiResult>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::takagi; }) return M::takagi(a, job, context);
  });
  result.info = conclude(result.S, result.S[0], a.scale(), job, place, context);
  return result;
}

}  // namespace detail

// The whole factorisation, or its k largest values and their vectors.
template <class Structured, class Scalar = typename Structured::Scalar>
TakagiResult takagi(const Structured& a, std::optional<Index> k = {}, const Options& options = {}) {
  const detail::AnyMatrix<Scalar> any(a);
  return detail::run_plan(any, detail::singular_job(any, detail::Question::takagi, k, options),
                          options, detail::answer_takagi<Scalar>);
}

}  // namespace isodiag
