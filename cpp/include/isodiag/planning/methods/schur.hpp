// Elimination without pivoting as a method, with the inverse as a few FFTs: Schur's algorithm for a
// definite matrix, and Levinson's for any other.
#pragma once

#include <algorithm>
#include <optional>

#include "isodiag/algorithms/inverse/factors.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct SchurMethod : MethodBase {
  static constexpr Method method = Method::schur;
  static constexpr const char* name = "schur";

  static const char* objection(const Job& job) {
    if (!job.is_of_series()) return "needs a Hankel or a Toeplitz; use method='auto'";
    return job.needs_determinant && !job.is_hermitian_toeplitz()
               ? "gives a determinant only of a definite Toeplitz matrix; call solve, or use "
                 "method='auto'"
               : nullptr;
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    // Each level of the doubling takes ten transforms of half a product's length.
    const double doubling = 2.5 * std::log2(job.n() / 100 + 1) * product_seconds(job, rates);
    const double recursion = levinson_seconds(job, rates);
    return Cost{
        .seconds = rates.call / 2 + solving_seconds(job, rates, 3 * product_seconds(job, rates)) +
                   (job.is_hermitian_toeplitz() ? std::min(doubling, recursion) : recursion),
        .bytes = solving_bytes(job) + 10 * job.pair_bytes()};
  }

  static Factors<Scalar> factor(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  static double levinson_seconds(const Job& job, const Rates& rates) {
    return 5 * abs2(job.parts() * job.n()) * rates.stream;
  }
};

}  // namespace isodiag::detail
