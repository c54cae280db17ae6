// The band reduction as a method, for a Hermitian Toeplitz matrix whose column ends in zeros.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/chase.hpp"

namespace isodiag::detail {

template <class Scalar>
struct BandMethod : MethodBase {
  static constexpr Method method = Method::band;
  static constexpr const char* name = "band";

  static const char* objection(const Job& job) {
    return job.structure == Structure::toeplitz ? chase_objection(job)
                                                : "needs a Toeplitz; use method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const Index width = job.bandwidth.value_or(job.long_side);
    // A complex band becomes a wider real one, and a real one splits into halves.
    const Index real_width = width <= 1 ? width : std::min(2 * width + 1, job.long_side);
    const double bands = width <= 1 ? 0 : job.is_complex ? 1 : 0.5;
    return job.is_complex ? chase_cost(job, rates, real_width, bands, 2)
                          : chase_cost(job, rates, std::min(width, job.long_side / 2), bands, 1);
  }

  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Tridiagonal<Scalar> reduce(const AnyMatrix<Scalar>& a, const Job& job,
                                    const Vector<Scalar>& start, Context& context);
};

}  // namespace isodiag::detail
