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
    const double n = job.n();
    const auto [rank, width, levels, leaf] = shape_of(job);
    const double updates = n * rank * levels;
    const double columns = job.question != Question::diagonalize && job.vectors
                               ? job.parts() * static_cast<double>(job.count)
                               : 0;
    const double copies = job.question == Question::eigh ? 1 : 3;  // Of the vectors.
    // An update's roots, and the vectors of the later updates and of the caller that go through it.
    const double seconds = updates * (rates.root + (2 * rank + columns) * rates.multipole) +
                           n * (1 + columns) * rates.multipole + 3 * n * leaf * leaf * rates.stream;
    return Cost{
        .seconds = 4 * rates.call + seconds,
        .bytes = job.product_bytes() + 64 * leaf * leaf +
                 n * (300 + 24 * width + 8 * copies * columns + 64 * std::min(columns, 64.0)) +
                 (job.vectors ? 52 * updates + 8 * n * std::max(leaf, 50.0) : 0)};
  }

  // Nothing if the corners of a column that dies away have no low rank.
  static std::optional<Index> corner_rank(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context);
  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static TakagiResult takagi(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static ImplicitSpectrum diagonalize(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  // x <- Q^H x, or Q x, for the eigenvectors Q.
  static void multiply(const ImplicitSpectrum& q, bool inverse, MatrixRef<Scalar> x,
                       Context& context);

 private:
  struct Shape {
    double rank;    // The updates of a merge.
    double width;   // The most vectors that go through an update.
    double levels;  // Of merges.
    double leaf;    // The rows of a dense block.
  };

  static Shape shape_of(const Job& job) {
    const Index corner = job.corner_rank.value_or(
        job.dies_away() ? job.symbol_order.value_or(job.reach) : job.reach);
    if (job.has_halves() && corner <= most_corner_updates(job.long_side)) {
      const double rank = std::max(1.0, static_cast<double>(corner));
      return {.rank = rank, .width = rank, .levels = 1, .leaf = 0};
    }
    const bool is_tridiagonal = job.structure == Structure::tridiagonal;
    const double whole = is_tridiagonal ? 1 : CauchyMethod<Scalar>::likely_rank(job);
    // Below the rank of noise the updates are also weaker, and mostly deflate.
    const double strength = std::clamp(whole / CauchyMethod<Scalar>::rank_of_noise(job), 0.25, 1.0);
    const double rank = std::max(1.0, whole * strength);
    const double rows = job.has_halves() ? job.n() / 2 : job.n();
    return {.rank = rank,
            .width = 2 * whole,
            .levels = tree_levels(rows, rank),
            .leaf = std::min(rows / 2, static_cast<double>(leaf_rows(std::lround(rank))))};
  }

  // Those of largest modulus, in that order.
  static Eigenpairs<Scalar> largest_pairs(const AnyMatrix<Scalar>& a, const Job& job,
                                          Context& context);
};

}  // namespace isodiag::detail
