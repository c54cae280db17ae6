// The ranks on which the prices of the Cauchy route and of divide and conquer depend. Until they
// are measured, those prices are the ones of noise.
#pragma once

#include <algorithm>

#include "isodiag/planning/methods/cauchy.hpp"
#include "isodiag/planning/methods/divide.hpp"

namespace isodiag::detail {

// The job, if the measurement turns out as well as it can.
inline Job at_best(Job job) {
  if (job.is_measured) return job;
  job.cauchy_rank = 1;
  if (job.dies_away()) job.corner_rank = std::min<Index>(job.symbol_order.value_or(1), job.reach);
  return job;
}

// Infinite if there is nothing to measure.
inline double measuring_seconds(const Job& job, const Rates& rates) {
  if (job.is_measured || !job.is_of_series()) return forever;
  // Some forty products: with the corner, or for the norm and the samples of one block.
  const double rows = job.dies_away() ? static_cast<double>(job.reach) : job.n();
  return 4 * rates.call + 40 * rates.fft * 2 * rows * std::log2(2 * rows + 2);
}

template <class Scalar>
void measure_ranks(const AnyMatrix<Scalar>& a, Job& job, Context& context) {
  if (job.dies_away()) job.corner_rank = DivideMethod<Scalar>::corner_rank(a, job, context);
  if (!job.corner_rank) job.cauchy_rank = CauchyMethod<Scalar>::sampled_rank(a, job, context);
}

}  // namespace isodiag::detail
