// Bisection on Durbin counts as a method: counts, and a few eigenpairs anywhere in the spectrum.
#pragma once

#include <optional>
#include <variant>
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

  // Close values make vectors far dearer than on noise, so among rivals they count for more.
  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const auto wanted = static_cast<double>(job.count);
    double passes = job.question == Question::count ? 1 + wanted / 4 : 12 + 3 * wanted;
    if (job.vectors) passes = (passes + 10 + 2 * wanted) * (job.method == method ? 1 : 2.5);
    return Cost{.seconds = passes * pass_seconds(job, rates),
                .bytes = (100 + (job.vectors ? wanted : 0)) * job.pair_bytes() / 2,
                .setback_seconds = pass_seconds(job, rates)};
  }

  // Its cost depends on how many values an interval holds, and it needs that count anyway.
  static std::optional<Hope> hope(const Job& job, const Rates& rates, double best) {
    const double least = 12 * pass_seconds(job, rates);
    if (std::holds_alternative<ByValue>(job.subset) && least <= best)
      return Hope{.seconds = least, .is_slow_look = true};
    return {};
  }
  static void look(const AnyMatrix<Scalar>& a, Job& job, Context& context);

  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static std::vector<Index> count(const AnyMatrix<Scalar>& a, const Vector<double>& below,
                                  Context& context);

 private:
  static double pass_seconds(const Job& job, const Rates& rates) {
    return rates.durbin_pass +
           job.n() * (rates.durbin_row + rates.durbin_square * job.n() * (job.is_complex ? 3 : 1));
  }
};

}  // namespace isodiag::detail
