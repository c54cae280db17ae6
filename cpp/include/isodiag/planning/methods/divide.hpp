// Divide and conquer as a method: all eigenvalues of a Hermitian matrix in near-linear time, and
// its eigenvectors as an operator.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "isodiag/algorithms/divide/implicit_spectrum.hpp"
#include "isodiag/kernels/secular/shape.hpp"
#include "isodiag/planning/method.hpp"
#include "isodiag/planning/methods/cauchy.hpp"

namespace isodiag::detail {

template <class Scalar>
struct DivideMethod : MethodBase {
  static constexpr Method method = Method::divide;
  static constexpr const char* name = "divide";

  static const char* objection(const Job& job) {
    if (!job.is_hermitian || job.structure == Structure::multilevel || job.is_remainder) {
      return "needs a Hermitian Toeplitz matrix, or a real square Hankel or Tridiagonal one";
    }
    return job.long_side > 0x7fffff00 ? "needs an order below 2^31" : nullptr;
  }

  static std::optional<Cost> cost(const Job& job, const Rates& rates) {
    Cost cost = cost_at_rank(job, rates, CauchyMethod<Scalar>::likely_rank(job));
    if (!job.cauchy_rank && !job.corner_rank) cost.least_bytes = least_cost(job, rates).bytes;
    return cost;
  }

  static std::optional<Hope> hope(const Job& job, const Rates& rates, double best) {
    // The leading triplets of a series are too often quick to wait for a look.
    const bool is_of_series = job.structure == Structure::hankel && job.vectors &&
                              (job.question == Question::svd || job.question == Question::takagi);
    if (job.structure == Structure::tridiagonal || is_of_series) return {};
    double look = CauchyMethod<Scalar>::look_seconds(job, rates);
    if (dies_away(job) && !job.has_looked) {
      // A few dozen products with the corner.
      look =
          std::min(look, rates.complete_call + rates.cauchy_row * static_cast<double>(job.reach));
    }
    const Cost least = least_cost(job, rates);
    // A call that names it needs the look only for an estimate that is reported, or refused.
    const bool is_open = job.method == Method::automatic || best > 60;
    const bool may_win = least.bytes <= job.free_bytes && least.seconds < 0.7 * best;
    if (is_open && may_win && 8 * look < best) return Hope{least.seconds + look};
    return {};
  }
  // Finds the rank of the corners, or else that of the Cauchy form.
  static void look(const AnyMatrix<Scalar>& a, Job& job, Context& context);

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static TakagiResult takagi(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static ImplicitSpectrum diagonalize(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  // x <- Q^H x, or Q x, for the eigenvectors Q.
  static void multiply(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                       Context& context);

 private:
  static bool dies_away(const Job& job) {
    return job.has_halves() && job.reach + 1 < job.long_side;
  }
  // Those of largest modulus, in that order.
  static Eigenpairs<Scalar> largest_pairs(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context);

  // If a look at the data turns out as well as it can.
  static Cost least_cost(Job job, const Rates& rates) {
    if (dies_away(job) && !job.has_looked)
      job.corner_rank = std::min<Index>(job.symbol_order.value_or(1), job.reach);
    return cost_at_rank(job, rates, CauchyMethod<Scalar>::least_rank);
  }

  static Cost cost_at_rank(const Job& job, const Rates& rates, double cauchy_rank) {
    const double n = job.n();
    // The updates of a merge. Below the rank of noise they are also weaker, and mostly deflate.
    const double strength = std::min(1.0, cauchy_rank / CauchyMethod<Scalar>::rank_of_noise(job));
    double rank =
        std::max(std::min(5.0, 0.4 * cauchy_rank), 0.8 * cauchy_rank * strength * strength);
    double width = 2 * cauchy_rank;  // The most vectors that go through an update.
    if (job.structure == Structure::tridiagonal) {
      rank = 1;
      width = 2;
    }
    const double rows = job.has_halves() ? n / 2 : n;
    double levels = tree_levels(rows, rank);
    double leaf = std::min(rows / 2, static_cast<double>(leaf_rows(std::lround(rank))));
    const Index order =
        job.corner_rank.value_or(dies_away(job) ? job.symbol_order.value_or(job.reach) : job.reach);
    if (job.has_halves() && order <= most_corner_updates(job.long_side)) {
      width = rank = std::max(1.0, static_cast<double>(order));
      levels = 1;
      leaf = 0;
    }
    const double carried = rank * (1.5 - 0.7 / levels);  // The last merge has no ancestors.
    const double updates = n * rank * levels;
    const double columns = job.question != Question::diagonalize && job.vectors
                               ? job.parts() * static_cast<double>(job.count)
                               : 0;
    const double copies = job.question == Question::eigh ? 1 : 3;  // Of the vectors.
    return {.seconds = rates.divide_call + n * leaf * rates.divide_leaf * (job.vectors ? 3 : 1) +
                       n * (levels + 1) * (rates.divide_row + rates.divide_entry * columns) +
                       updates * (rates.divide_root + rates.divide_entry * (carried + columns)),
            .bytes = job.product_bytes() + 64 * leaf * leaf +
                     n * (300 + 24 * width + 8 * copies * columns + 64 * std::min(columns, 64.0)) +
                     (job.vectors ? 52 * updates + 8 * n * std::max(leaf, 50.0) : 0)};
  }
};

}  // namespace isodiag::detail
