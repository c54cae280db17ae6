// Gaussian elimination as two methods: on the dense matrix, and on a band.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct DenseLuMethod : MethodBase {
  static constexpr Method method = Method::dense;
  static constexpr const char* name = "dense";

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const double entries = abs2(job.n());
    const double multiply_add = abs2(job.parts()) * rates.stream;
    return Cost{.seconds = entries * (2 * rates.chase + job.n() / 3 * multiply_add) +
                           solving_seconds(job, rates, 3 * entries * multiply_add),
                .bytes = solving_bytes(job) + 8 * job.parts() * entries};
  }

  static Factors<Scalar> factor(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

template <class Scalar>
struct BandLuMethod : MethodBase {
  static constexpr Method method = Method::band;
  static constexpr const char* name = "band";

  static const char* objection(const Job& job) {
    return job.structure == Structure::multilevel
               ? "needs a Hankel, a Toeplitz or a Tridiagonal; use method='auto'"
               : nullptr;
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const auto lower = static_cast<double>(std::min(job.lower_band, job.upper_band));
    const double upper = std::min(job.n(), static_cast<double>(job.lower_band + job.upper_band));
    const double multiply_add = 3 * abs2(job.parts()) * rates.stream;
    const double application = job.n() * (rates.rotation + (lower + upper) * multiply_add);
    return Cost{.seconds = application + job.n() * upper * (rates.chase + lower * multiply_add) +
                           solving_seconds(job, rates, application),
                .bytes = solving_bytes(job) + 8 * job.parts() * job.n() * (lower + upper + 2)};
  }

  static Factors<Scalar> factor(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

}  // namespace isodiag::detail
