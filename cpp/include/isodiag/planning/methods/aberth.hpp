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
    const auto width = static_cast<double>(job.lower_band + job.upper_band + 1);
    const double row = width * static_cast<double>(job.lower_band + 1);
    const double determinant =
        width * (4 + width) * rates.rotation +
        (job.period > 1 ? width * width * width * std::log2(n) * rates.chase : 0);
    const double vector = job.vectors ? n * (4 * rates.rotation + row * rates.chase) : 0;
    const double seconds =
        rates.call + n * (evaluations * (determinant + 4 * n * rates.stream) + vector);
    // On a narrow band, the errors of every other method grow exponentially with the order, though
    // for a few values of a long one they must still be tried. On a matrix that is nearly full they
    // are better at repeated values, so they go first.
    const bool is_full = 2 * width > n + 2;
    const bool is_narrow = width <= 33 && !is_full;
    return Cost{.seconds = seconds + (is_full ? 1 : 0),
                .bytes = n * (200 + 32 * width) + (job.vectors ? 24 * n * n : 0),
                .is_preferred = is_narrow && (job.count == job.long_side || seconds < 10)};
  }

  static EstimatedPairs eig(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
};

}  // namespace isodiag::detail
