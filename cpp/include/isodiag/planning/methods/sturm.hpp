// Bisection on Sturm counts as a method: counts and subsets of a tridiagonal matrix, in O(k n).
#pragma once

#include <optional>
#include <vector>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct SturmMethod : MethodBase {
  static constexpr Method method = Method::sturm;
  static constexpr const char* name = "sturm";

  static const char* objection(const Job& job) {
    return job.structure == Structure::tridiagonal ? nullptr
                                                   : "needs a Tridiagonal; use method='auto'";
  }

  // A whole spectrum is left to the methods that split the matrix into blocks.
  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const auto wanted = static_cast<double>(job.count);
    if (job.question == Question::count) {
      return Cost{.seconds = rates.chase * job.n() * (4 + wanted / 16),
                  .bytes = 48 * (job.n() + wanted)};
    }
    if (job.count == job.short_side && job.method != method) return {};
    const double vectors = job.vectors ? wanted : 0;
    return Cost{.seconds = rates.call +
                           job.n() * (rates.chase * (wanted + 12) + 2 * rates.rotation * vectors),
                .bytes = 8 * job.n() * (12 + vectors * (job.is_complex ? 3 : 1)) + 200 * wanted};
  }

  // Those of the subset.
  static ByIndex positions(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static std::vector<Index> count(const AnyMatrix<Scalar>& a, const Job& job,
                                  const Vector<double>& below, Context& context);
};

}  // namespace isodiag::detail
