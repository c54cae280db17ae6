// What a method tells the planner. It is a class template of the scalar, derived from MethodBase,
// with static members only:
//
//   method, name                its value of Method, and a name among those that share that
//   objection(job)              null if it applies, or else why not, to follow "method='name' "
//   cost(job, rates)            its time and memory on ordinary data
//   attempt(job, rates, rival)  those on lucky data, and how long to try before the rival runs
//   hope(job, rates, best)      its time if a look at the data turns out well
//   look(a, job, context)       adds to the job what the data show
//   svd, takagi, eigh, ...      one function for each Question that it answers
//
// It needs a cost or an attempt. Its answers are those of the matrix divided by its scale, and it
// adds to the error estimate of its context only what it drops.
//
// A method's header declares the answers, and its "_run.hpp" defines them. The table includes both.
// With ISODIAG_SEPARATE, only one of the units in cpp/units sees each "_run.hpp".
#pragma once

#include <cmath>
#include <limits>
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

inline constexpr double forever = std::numeric_limits<double>::infinity();

struct Cost {
  double seconds = forever;
  double bytes = 0;
  // Those of the smoothest data, while `bytes` are only those of the roughest.
  double least_bytes = forever;
  // Its max_products while a rival waits.
  Index patience = 0;
  // Whether giving up is only a finding about the data, and no failure to report.
  bool is_trial = false;
  // For a sure method that some data slow down: the time of one unit of its patience. It then gives
  // way once those data have cost a share of the next route's time.
  double setback_seconds = 0;
};

struct Hope {
  double seconds;
  // Whether the look may itself take as long as a route.
  bool is_slow_look = false;
};

struct MethodBase {
  static const char* objection(const Job& /*job*/) { return nullptr; }
  static std::optional<Cost> cost(const Job& /*job*/, const Rates& /*rates*/) { return {}; }
  static std::optional<Cost> attempt(const Job& /*job*/, const Rates& /*rates*/,
                                     const Cost& /*rival*/) {
    return {};
  }
  static std::optional<Hope> hope(const Job& /*job*/, const Rates& /*rates*/, double /*best*/) {
    return {};
  }
  template <class Scalar>
  static void look(const AnyMatrix<Scalar>& /*a*/, Job& /*job*/, Context& /*context*/) {}
};

// One step of an iteration, without its orthogonalisation.
inline double product_seconds(const Job& job, const Rates& rates) {
  return rates.product_call + rates.product_entry * job.parts() * job.product_work;
}

}  // namespace isodiag::detail

// Ends a "_run.hpp". In the unit that compiles it, this instantiates the method for both scalars.
#if defined(ISODIAG_INSTANTIATE_TUNED) || defined(ISODIAG_INSTANTIATE_COMMON)
#define ISODIAG_METHOD(Name, ...)                          \
  template struct Name<double __VA_OPT__(, ) __VA_ARGS__>; \
  template struct Name<Complex __VA_OPT__(, ) __VA_ARGS__>
#else
#define ISODIAG_METHOD(...) static_assert(true)
#endif
