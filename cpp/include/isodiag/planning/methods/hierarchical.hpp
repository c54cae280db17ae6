// The pivoted factorisation of the Cauchy form, as two methods. The lean one keeps only two
// solutions, from which FFTs give the inverse. Near a singular matrix that is too inaccurate, and
// the other keeps the factors themselves.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar, bool IsLean>
struct HierarchicalMethod : MethodBase {
  static constexpr Method method = Method::hierarchical;
  static constexpr const char* name = "hierarchical";

  static const char* objection(const Job& job) {
    return job.is_of_series() ? nullptr : "needs a Hankel or a Toeplitz; use method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    // The ranks grow so slowly that the work and the memory for a row are about constant.
    constexpr double multiply_adds = 2.4e5;
    constexpr double bytes = IsLean ? 2200 : 9000;
    const double n = job.n();
    const double application =
        IsLean ? 3 * product_seconds(job, rates) : 2 * bytes * n * rates.stream;
    return Cost{.seconds = (IsLean ? 1 : 1.1) * n * multiply_adds * rates.stream +
                           solving_seconds(job, rates, application),
                .bytes = solving_bytes(job) + bytes * n + 0x1p23};
  }

  static Factors<Scalar> factor(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

}  // namespace isodiag::detail
