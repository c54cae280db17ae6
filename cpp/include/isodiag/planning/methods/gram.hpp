// The lag matrix in extra precision as a method: singular triplets for a short window on a long
// series.
#pragma once

#include <optional>

#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/complete.hpp"

namespace isodiag::detail {

template <class Scalar>
struct GramMethod : MethodBase {
  static constexpr Method method = Method::gram;
  static constexpr const char* name = "gram";

  // The contract, which grows with the long side, must leave room for errors that grow with the
  // short one.
  static const char* objection(const Job& job) {
    return job.is_of_series() && job.long_side >= 4 * job.short_side && !job.is_remainder
               ? nullptr
               : "needs a Hankel or a Toeplitz with one side at least four times the other; use "
                 "method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const double m = job.m();
    const double k = job.vectors ? static_cast<double>(job.count) : 0;
    const Cost small = CompleteMethod<Scalar>::cost(small_job(job), rates).value_or(Cost{});
    const double work =
        m * (job.n() + 3 * m * m) * rates.recursion + job.n() * k * (m + 2 * k) * rates.stream;
    return Cost{.seconds = small.seconds + abs2(job.parts()) * work,
                .bytes = small.bytes + 8 * job.parts() * (2 * m * m + job.n() * (k + 2))};
  }

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  // The SVD of the Cholesky factor.
  static Job small_job(Job job) {
    job.long_side = job.short_side;
    job.describe_one_level();
    return job;
  }
};

}  // namespace isodiag::detail
