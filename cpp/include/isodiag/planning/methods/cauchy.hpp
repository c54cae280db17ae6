// The Cauchy route as a method: all values of a Hankel or Toeplitz matrix, without vectors.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

// The least that it compresses to.
inline constexpr Index least_cauchy_rank = 8;

template <class Scalar>
struct CauchyMethod : MethodBase {
  static constexpr Method method = Method::cauchy;
  static constexpr const char* name = "cauchy";

  static const char* objection(const Job& job) {
    if (!job.is_of_series()) {
      return "needs a Hankel or a Toeplitz; use method='auto'";
    }
    return job.vectors ? "gives no vectors; call svdvals or eigvalsh, pass vectors=False, or use "
                         "method='auto'"
                       : nullptr;
  }

  static double rank_of_noise(const Job& job) {
    const double digits = job.tol > 0 ? std::min(1.0, std::log10(job.tol) / -14 + 0.05) : 1;
    const double rank = least_cauchy_rank + digits * std::max(0.0, 8.5 * std::log2(job.m()) - 22);
    return job.has_halves() ? rank / 2 : rank;
  }

  // Until it is measured, at most the rank that noise needs.
  static double likely_rank(const Job& job) {
    double rank = rank_of_noise(job);
    if (job.symbol_order) rank = std::min(rank, static_cast<double>(*job.symbol_order));
    if (job.cauchy_rank) rank = static_cast<double>(*job.cauchy_rank);
    return rank;
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    const double m = job.m();
    const double n = job.n();
    const double r = std::max<double>(likely_rank(job), least_cauchy_rank);
    const double parts = job.is_hermitian ? 1 : job.parts();
    const bool is_wide = job.long_side > job.short_side + 1;
    // A wide matrix has a chase on either side, and the halves are a quarter of the work each.
    const double squares = is_wide ? m * (2 * m + n) : m * m;
    const double chases = squares * (3 * rates.chase + 2 * r * rates.stream);
    const double compression = 18 * n * (r + 16) * rates.rotation;
    const double work = job.has_halves() ? 0.5 : parts > 1 ? 2.5 : 1;
    const double stored = is_wide ? 7 * n + 12 * m : 7 * m;
    return Cost{.seconds = 2 * rates.call + work * (chases + compression),
                .bytes = 8 * parts * r * (stored + 100 * r) + job.product_bytes()};
  }

  static Index sampled_rank(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

}  // namespace isodiag::detail
