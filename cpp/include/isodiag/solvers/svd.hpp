// Singular values and vectors of a matrix of any shape.
#pragma once

#include <optional>

#include "isodiag/core/options.hpp"
#include "isodiag/solvers/call.hpp"
#include "isodiag/solvers/results.hpp"

namespace isodiag {
namespace detail {

// Without vectors, a Takagi factorisation is an SVD.
template <class Scalar>
Job singular_job(const AnyMatrix<Scalar>& a, Question question, std::optional<Index> k,
                 const Options& options) {
  require(question == Question::svd || a.is_symmetric(),
          "takagi needs a matrix equal to its transpose; call svd");
  Job job = describe(a, options.vectors ? question : Question::svd, options);
  require(!k || (*k >= 1 && *k <= job.count), "k must lie between 1 and the smaller dimension");
  job.count = k.value_or(job.count);
  return job;
}

template <class Scalar>
SVDResult<Scalar> answer_svd(const AnyMatrix<Scalar>& a, const Job& job, int place,
                             Context& context) {
  auto result = with_method<Scalar, SVDResult<Scalar>>(place, [&]<class M>(M /*entry*/) {
    if constexpr (requires { M::svd; }) return M::svd(a, job, context);
  });
  result.info = conclude(result.S, result.S[0], a.scale(), job, place, context);
  return result;
}

}  // namespace detail

// The thin SVD, or its k largest triplets.
template <class Structured, class Scalar = typename Structured::Scalar>
SVDResult<Scalar> svd(const Structured& a, std::optional<Index> k = {},
                      const Options& options = {}) {
  const detail::AnyMatrix<Scalar> any(a);
  return detail::run_plan(any, detail::singular_job(any, detail::Question::svd, k, options),
                          options, detail::answer_svd<Scalar>);
}

// All singular values, or the k largest, descending.
template <class Structured>
Vector<double> svdvals(const Structured& a, std::optional<Index> k = {}, Options options = {}) {
  options.vectors = false;
  return svd(a, k, options).S;
}

}  // namespace isodiag
