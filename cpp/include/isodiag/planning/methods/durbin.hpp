// Bisection on Durbin counts as a method: counts, and a few eigenpairs anywhere in the spectrum.
#pragma once

#include <optional>
#include <vector>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct DurbinMethod : MethodBase {
  static constexpr Method method = Method::durbin;
  static constexpr const char* name = "durbin";

  static const char* objection(const Job& job) {
    return job.structure == Structure::toeplitz ? nullptr : "needs a Toeplitz; use method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const double vectors = job.vectors ? static_cast<double>(job.count) : 0;
    return Cost{.seconds = 4 * rates.call + passes(job) * pass_seconds(job, rates),
                .bytes = (100 + vectors) * job.pair_bytes() / 2};
  }

  // Those of the subset.
  static ByIndex positions(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static std::vector<Index> count(const AnyMatrix<Scalar>& a, const Job& job,
                                  const Vector<double>& below, Context& context);

 private:
  // The share of its budget that may go to extra precision, which only close values need.
  static constexpr double budget_share = 0.25;

  // Each is the recursion at eight shifts. Inverse iteration takes as many as the values do.
  static double passes(const Job& job) {
    const auto wanted = static_cast<double>(job.count);
    if (job.question == Question::count) return 1 + wanted / 4;
    return (12 + 2 * wanted) * (job.vectors ? 2 : 1);
  }
  static double pass_seconds(const Job& job, const Rates& rates) {
    return job.n() * (rates.rotation + rates.recursion * job.n() * (job.is_complex ? 6 : 1));
  }
  static void count_budget_in_passes(const Job& job, Context& context) {
    context.budget().count_in([step = pass_seconds(job, {}) / budget_share] { return step; });
  }
};

}  // namespace isodiag::detail
