// The Cauchy route as a method: all values of a Hankel or Toeplitz matrix, without vectors.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct CauchyMethod : MethodBase {
  static constexpr Method method = Method::cauchy;
  static constexpr const char* name = "cauchy";
  // The rank of the smoothest data.
  static constexpr Index least_rank = 8;

  static const char* objection(const Job& job) {
    if (job.structure != Structure::hankel && job.structure != Structure::toeplitz) {
      return "needs a Hankel or a Toeplitz; use method='auto'";
    }
    return job.vectors ? "gives no vectors; call svdvals or eigvalsh, pass vectors=False, or use "
                         "method='auto'"
                       : nullptr;
  }

  static double rank_of_noise(const Job& job) {
    const double digits = job.tol > 0 ? std::min(1.0, std::log10(job.tol) / -14 + 0.05) : 1;
    const double rank = least_rank + digits * std::max(0.0, 8.5 * std::log2(job.m()) - 22);
    return job.has_halves() ? rank / 2 : rank;
  }

  // Until it has looked, at most the rank that noise needs.
  static double likely_rank(const Job& job) {
    double rank = rank_of_noise(job);
    if (job.symbol_order) rank = std::min(rank, static_cast<double>(*job.symbol_order));
    if (job.cauchy_rank) rank = static_cast<double>(*job.cauchy_rank);
    return std::max<double>(rank, least_rank);
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    Cost cost = cost_at_rank(job, rates, likely_rank(job));
    if (!job.cauchy_rank) cost.least_bytes = cost_at_rank(job, rates, least_rank).bytes;
    return cost;
  }

  static double look_seconds(const Job& job, const Rates& rates) {
    return rates.cauchy_call + 2 * rates.cauchy_row * job.n();
  }

  // Only if a low rank would make it win or fit, and a look takes a small part of the best time.
  static std::optional<Hope> hope(const Job& job, const Rates& rates, double best) {
    const Cost least = cost_at_rank(job, rates, least_rank);
    const Cost likely = cost_at_rank(job, rates, likely_rank(job));
    const bool is_open = likely.seconds > best || likely.bytes > job.free_bytes;
    const bool may_win = least.bytes <= job.free_bytes && least.seconds < 0.7 * best;
    if (is_open && may_win && 8 * look_seconds(job, rates) < best) return Hope{least.seconds};
    return {};
  }
  static void look(const AnyMatrix<Scalar>& a, Job& job, Context& context);

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  static Cost cost_at_rank(const Job& job, const Rates& rates, double r) {
    const double m = job.m();
    const double n = job.n();
    const bool is_real = !job.is_complex || job.is_hermitian;
    const bool is_wide = job.long_side > job.short_side + 1;
    const double squares = is_wide ? m * (1.7 * m + 1.1 * n)
                                   : m * m *
                                         (m < n              ? 1.25
                                          : job.has_halves() ? 0.5
                                                             : 1);
    const double per_square = is_real ? rates.cauchy_real_square + rates.cauchy_real_rank * r
                                      : rates.cauchy_complex_square + rates.cauchy_complex_rank * r;
    const double stored = is_wide ? 7 * n + 12 * m : 7 * m;
    return {.seconds = rates.cauchy_call + squares * per_square +
                       n * (rates.cauchy_row + rates.cauchy_block * r * r * (is_real ? 1 : 3)),
            .bytes = (is_real ? 8 : 16) * r * (stored + 100 * r) + job.product_bytes()};
  }
};

}  // namespace isodiag::detail
