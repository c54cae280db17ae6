// Arnoldi's method: a few eigenvalues of largest modulus, of any square matrix.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

inline double arnoldi_vectors(const Job& job) {
  return std::min(job.n(), 2 * static_cast<double>(job.count) + 24);
}

// One step with its share of the restarts, in complex arithmetic and without its product.
inline double arnoldi_step_seconds(const Job& job, const Rates& rates) {
  const double m = arnoldi_vectors(job);
  return m * (20 * job.n() * rates.stream + 12 * m * rates.rotation);
}

inline double arnoldi_bytes(const Job& job) {
  return 2 * job.product_bytes() + 16 * job.n() * 1.5 * arnoldi_vectors(job);
}

template <class Scalar>
struct ArnoldiMethod : MethodBase {
  static constexpr Method method = Method::arnoldi;
  static constexpr const char* name = "arnoldi";

  static const char* objection(const Job& job) {
    if (job.sigma) return "takes no sigma; use method='shift-invert' or method='auto'";
    return job.count < job.long_side ? nullptr : "needs a k below the order; use method='auto'";
  }

  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    return Cost{.seconds = rates.call + arnoldi_vectors(job) * step_seconds(job, rates),
                .bytes = arnoldi_bytes(job)};
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  static double step_seconds(const Job& job, const Rates& rates) {
    return 2 / job.parts() * product_seconds(job, rates) + arnoldi_step_seconds(job, rates);
  }
};

}  // namespace isodiag::detail
