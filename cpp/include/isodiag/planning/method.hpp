// What a method tells the planner. It is a class template of the scalar, derived from MethodBase,
// with static members only:
//
//   method, name                its value of Method, and a name among those that share that
//   objection(job)              null if it applies, or else why not, to follow "method='name' "
//   cost(job, rates)            its time and memory on any data
//   gamble(job, rates)          those on lucky data, if it gives way when its budget is spent
//   svd, takagi, eigh, ...      one function for each Question that it answers
//
// It needs a cost or a gamble. Its answers are those of the matrix divided by its scale, and it
// adds to the error estimate of its context only what it drops. That context has a budget in
// seconds, which the answer may turn into its algorithm's unit of work.
//
// A method's header declares the answers, and its "_run.hpp" defines them. With ISODIAG_SEPARATE,
// only one of the units in cpp/units sees that.
#pragma once

#include <cmath>
#include <optional>

#include "isodiag/algorithms/any_matrix.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/results.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/matrices/tridiagonal.hpp"
#include "isodiag/planning/job.hpp"
#include "isodiag/planning/rates.hpp"

namespace isodiag::detail {

struct Cost {
  double seconds = forever;
  double bytes = 0;
  // Whether it is more accurate than the other routes, and so goes first at any price.
  bool is_preferred = false;
};

struct MethodBase {
  static const char* objection(const Job& /*job*/) { return nullptr; }
  static std::optional<Cost> cost(const Job& /*job*/, const Rates& /*rates*/) { return {}; }
  static std::optional<Cost> gamble(const Job& /*job*/, const Rates& /*rates*/) { return {}; }
};

// One step of an iteration, without its orthogonalisation.
inline double product_seconds(const Job& job, const Rates& rates) {
  return 16 * rates.rotation + rates.fft * job.parts() * job.product_work;
}

// What follows a factorisation whose inverse takes this long: the estimate of the condition number,
// and the solutions with their checks.
inline double solving_seconds(const Job& job, const Rates& rates, double inverse_seconds) {
  return (6 + static_cast<double>(job.count)) * (inverse_seconds + product_seconds(job, rates));
}
inline double solving_bytes(const Job& job) {
  return job.product_bytes() + (20 + static_cast<double>(job.count) / 2) * job.pair_bytes();
}

// The share of its vectors that a Lanczos recurrence has had to orthogonalise so far.
inline double orthogonalised_share(const Info& info) {
  return static_cast<double>(info.reorthogonalizations + 1) /
         static_cast<double>(info.products + 8);
}

}  // namespace isodiag::detail

// Ends a "_run.hpp". In the unit that compiles it, this instantiates the method for both scalars.
#if defined(ISODIAG_INSTANTIATE_TUNED) || defined(ISODIAG_INSTANTIATE_COMMON) || \
    defined(ISODIAG_INSTANTIATE_SYSTEMS)
#define ISODIAG_METHOD(Name, ...)                          \
  template struct Name<double __VA_OPT__(, ) __VA_ARGS__>; \
  template struct Name<Complex __VA_OPT__(, ) __VA_ARGS__>
#else
#define ISODIAG_METHOD(...) static_assert(true)
#endif
