// Aberth's iteration as a method: the eigenvalues of a banded Toeplitz or block Toeplitz matrix.
#pragma once

#include <cmath>
#include <optional>

#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

template <class Scalar>
struct AberthMethod : MethodBase {
  static constexpr Method method = Method::aberth;
  static constexpr const char* name = "aberth";

  static const char* objection(const Job& job) {
    return job.period > 0 && job.lower_band + job.upper_band <= widest_band
               ? nullptr
               : "needs a Toeplitz or block Toeplitz matrix with at most 129 diagonals; use "
                 "method='auto'";
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    constexpr double evaluations = 10;  // For each value, with those of the lower orders.
    const double n = job.n();
    const double width = width_of(job);
    // On a matrix that is nearly full, the other methods are quicker, and better at repeated
    // values.
    if (is_full(job) && width > 33 && job.method != method) return {};
    const double row = width * static_cast<double>(job.lower_band + 1);
    const double determinant = width * (4 + width) * rates.rotation +
                               (job.period > 1 ? elimination_seconds(job, rates) : 0);
    const double vector = job.vectors ? n * (4 * rates.rotation + row * rates.chase) : 0;
    const double seconds =
        rates.call + n * (evaluations * (determinant + 4 * n * rates.stream) + vector);
    // For a few values of a long band, the less accurate methods must still be tried.
    return Cost{.seconds = seconds + (is_full(job) ? 1 : 0),
                .bytes = n * (200 + 32 * width) + (job.vectors ? 24 * n * n : 0),
                .is_preferred = is_narrow(job) && (job.count == job.long_side || seconds < 10)};
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);

 private:
  static double width_of(const Job& job) {
    return static_cast<double>(job.lower_band + job.upper_band + 1);
  }
  static bool is_full(const Job& job) { return 2 * width_of(job) > job.n() + 2; }
  // On such a band, the errors of every other method grow exponentially with the order.
  static bool is_narrow(const Job& job) { return width_of(job) <= 33 && !is_full(job); }
  static double elimination_seconds(const Job& job, const Rates& rates) {
    return std::pow(width_of(job), 3) * std::log2(job.n() + 1) * rates.chase / 2;
  }
};

}  // namespace isodiag::detail
