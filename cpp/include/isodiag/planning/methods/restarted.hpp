// The restarted Lanczos iteration as a method: a few values at an end of the spectrum.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <variant>

#include "isodiag/algorithms/lanczos/restarted/capacity.hpp"
#include "isodiag/planning/method.hpp"

namespace isodiag::detail {

// How many values from the nearer end cover those wanted: negative from the bottom.
inline Index depth_of(const Job& job) {
  if (job.question != Question::eigh) return job.count;
  const auto* range = std::get_if<ByIndex>(&job.subset);
  if (range == nullptr) return job.short_side;
  const Index from_top = job.short_side - range->first;
  return range->last < from_top ? -(range->last + 1) : from_top;
}

// Those of so many vectors, and of the small problem.
inline double basis_bytes(const Job& job, Index vectors) {
  const auto count = static_cast<double>(vectors);
  return count * (job.pair_bytes() / 2 + 32 * job.parts() * count);
}

// Those of the results and of the work vectors.
inline double other_bytes(const Job& job) {
  const double results = job.vectors && job.question != Question::eigh ? 2 * job.count : 0;
  return (results + 6) * job.pair_bytes() / 2 + job.product_bytes();
}

// The vectors in the basis, on both sides together. It takes more than the least only while the
// call stays within 1.5 GiB, and itself within half the free memory.
inline Index basis_vectors(const Job& job) {
  const Index k = std::abs(depth_of(job));
  const Index sides = job.question == Question::eigh ? 1 : 2;
  const double room = std::min(0x1.8p30 - other_bytes(job), job.free_bytes / 2);
  Index capacity = std::min(roomy_capacity(k), job.short_side + 1);
  while (capacity > 0 && basis_bytes(job, sides * capacity) > room) capacity = capacity * 7 / 8;
  return sides * std::max(capacity, restarted_capacity(k));
}

// A border halves the products, but its small problem is dearer. That pays if the vectors are long
// beside the steps that values in the noise would take.
inline bool suits_border(const Job& job) {
  const auto steps = static_cast<double>(4 * job.count + 80);
  return job.long_side == job.short_side + 1 && !job.is_remainder &&
         job.structure != Structure::multilevel &&
         steps * steps <= (job.is_complex ? 6 : 16) * job.m();
}

// Whether a basis on the short side alone may serve. Only a long side leaves the contract room for
// that.
inline bool allows_squares(const Job& job) {
  return job.long_side >= 4096 && job.short_side > restarted_capacity(job.count) + 1;
}

// Whether to start with one. It takes some more products, so the other side must be much longer or
// memory short.
inline bool suits_squares(const Job& job) {
  const bool is_cramped =
      basis_vectors(job) < 2 * std::min(roomy_capacity(job.count), job.short_side);
  return allows_squares(job) && (job.long_side >= 2 * job.short_side || is_cramped);
}

// The vectors that it may then hold, in the same memory.
inline Index short_basis_vectors(const Job& job) {
  const Index most = basis_vectors(job);
  Index count = 2 * roomy_capacity(job.count);
  while (basis_bytes(job, count) -
             4 * job.parts() * (job.n() - job.m()) * static_cast<double>(count) >
         basis_bytes(job, most)) {
    count = count * 7 / 8;
  }
  return std::max(count, most);
}

template <class Scalar>
struct RestartedMethod : MethodBase {
  static constexpr Method method = Method::lanczos;
  static constexpr const char* name = "restarted";

  static const char* objection(const Job& job) {
    return restarted_capacity(std::abs(depth_of(job))) < job.short_side ? nullptr
                                                                        : "needs fewer values";
  }

  // Whether the wanted values stand apart from the others shows only by trying.
  static std::optional<Cost> gamble(const Job& job, const Rates& rates) {
    const Index vectors = std::min(basis_vectors(job), static_cast<Index>(sides(job) * job.m()));
    // The extreme eigenvalues of a band have gaps of the order of (width / n)^2. A caller
    // who sets a limit has asked for a try all the same.
    double lucky = sides(job) * static_cast<double>(std::abs(depth_of(job)) + 4);
    const bool is_tridiagonal =
        job.structure == Structure::tridiagonal && job.question == Question::eigh;
    const auto width = static_cast<double>(job.bandwidth.value_or(is_tridiagonal ? 1 : 0));
    if (width > 0 && !job.has_limit) lucky = std::max(lucky, job.n() / width);
    return Cost{.seconds = rates.call + lucky * step_seconds(job, rates, lucky, 0.5),
                .bytes = basis_bytes(job, vectors) + other_bytes(job)};
  }

  static SVDResult<Scalar> svd(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static TakagiResult takagi(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  static Eigenpairs<Scalar> eigh(const AnyMatrix<Scalar>& a, const Job& job, Context& context);
  // The same for any operator.
  static SVDResult<Scalar> triplets(Operator<Scalar> op, const Job& job, double squares,
                                    Context& context);

 private:
  static double sides(const Job& job) {
    return (job.has_symmetric_form && !job.is_remainder) || suits_border(job) ? 1 : 2;
  }

  // One product, in a run of so many that orthogonalises this share of its vectors. The basis
  // outgrows the caches, and the small problems count too.
  static double step_seconds(const Job& job, const Rates& rates, double products, double share) {
    const double basis =
        std::min(static_cast<double>(basis_vectors(job)), products) / sides(job) / 2;
    return product_seconds(job, rates) +
           basis * (share * job.pair_bytes() / 2 * rates.stream + 24 * rates.rotation / sides(job));
  }

  // Starts an answer, whose budget is then in products. The caller's own limit stands in for that,
  // and a caller who names the method is in less of a hurry to leave it.
  static void begin(const Job& job, Context& context) {
    context.begin_stage(1);
    if (job.has_limit) context.budget() = {};
    context.budget().count_in([job, &info = context.info()] {
      const auto products = static_cast<double>(2 * info.products);
      return step_seconds(job, {}, products, orthogonalised_share(info)) /
             (job.method == method ? 4 : 1);
    });
  }
};

}  // namespace isodiag::detail
