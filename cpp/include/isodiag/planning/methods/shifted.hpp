// The inverse of a shifted Hankel or Toeplitz matrix as two methods: for the few eigenvalues
// nearest to a point, and for all of them.
#pragma once

#include <cmath>
#include <optional>

#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/arnoldi.hpp"

namespace isodiag::detail {

struct ShiftedBase : MethodBase {
  static constexpr Method method = Method::shift_invert;
  static constexpr const char* name = "shift-invert";

  static const char* objection(const Job& job) {
    return job.is_of_series() ? nullptr : "needs a Hankel or a Toeplitz; use method='auto'";
  }

 protected:
  // The order of the blocks of the matrix that is inverted.
  static double blocks(const Job& job) { return job.structure == Structure::hankel ? 2 : 1; }
  static double solve_seconds(const Job& job, const Rates& rates) {
    return (1 + blocks(job) / 2) * 2 / job.parts() * product_seconds(job, rates);
  }
};

template <class Scalar>
struct NearestMethod : ShiftedBase {
  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    if (!job.sigma) return {};
    const double n = job.n();
    const double doubling = 3 * std::log2(n) * abs2(blocks(job)) * solve_seconds(job, rates);
    // Its memory is that of the pivoted factorisation, which it may need.
    return Cost{.seconds = rates.call + doubling + arnoldi_vectors(job) * step_seconds(job, rates),
                .bytes = std::max(arnoldi_bytes(job), 2000 * abs2(blocks(job)) * n) + 1000 * n};
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  static double step_seconds(const Job& job, const Rates& rates) {
    return 3 * solve_seconds(job, rates) + arnoldi_step_seconds(job, rates);
  }
};

// It fails on eigenvalues that are repeated, or far closer than the norm.
template <class Scalar>
struct CoveringMethod : ShiftedBase {
  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    if (job.sigma && job.method == method && job.count < job.long_side) return {};
    const double n = job.n();
    const double per_value =
        3 * solve_seconds(job, rates) + 1700 * n * rates.stream + 4500 * rates.rotation;
    const double copies = job.is_orthogonal ? 3 : job.vectors ? 1 : 0;
    return Cost{.seconds = 50 * rates.call +
                           n * per_value * (job.vectors ? 1.8 : 1) * (job.is_complex ? 1 : 0.6),
                .bytes = 16 * n * (2500 + copies * n)};
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

}  // namespace isodiag::detail
