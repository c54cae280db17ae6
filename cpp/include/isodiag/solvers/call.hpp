// Runs a plan, up to the first route that converges.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/planning/planner.hpp"

namespace isodiag::detail {

// Returns answer(entry) for the method at this place. For a method without such an answer, that
// must give void.
template <class Scalar, class Result, class Answer>
Result with_method(int place, const Answer& answer) {
  std::optional<Result> result;
  for_each_method<Scalar>([&](auto entry, int own) {
    if constexpr (!std::is_void_v<decltype(answer(entry))>) {
      if (own == place) result.emplace(answer(entry));
    }
  });
  if (!result) refuse_method();
  return *std::move(result);
}

template <class Scalar>
void look_at_data(const AnyMatrix<Scalar>& a, Job& job, const Route& route, Options options) {
  job.has_looked = true;
  options.progress = nullptr;
  options.impatient = false;
  for_each_method<Scalar>([&](auto entry, int place) {
    if (place != route.looker) return;
    Context context(options);
    entry.look(a, job, context);
  });
}

// The options of one route. It is cut short only while another can take over, or if it is a trial,
// which would otherwise outgrow its memory.
inline Options options_for(const Job& job, const Route& route, bool has_successor,
                           Options options) {
  options.vectors = job.vectors;
  if (route.is_attempt && (has_successor || route.cost.is_trial)) {
    // The caller's own limit on an iteration stands in for the planner's.
    options.impatient = !job.has_limit || route.cost.is_trial || route.cost.patience == 0;
    if (options.impatient) options.max_products = route.cost.patience;
  } else if (job.question != Question::eig) {
    options.impatient = false;
  }
  return options;
}

inline double installed_memory() {
#ifdef _SC_PHYS_PAGES
  static const double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  if (bytes > 0) return bytes;
#endif
  return forever;
}

// Returns answer(a, job, place, context) of the first route that converges.
template <class Scalar, class Answer>
auto run_plan(const AnyMatrix<Scalar>& a, Job job, Options options, const Answer& answer) {
  check_options(options);
  const Circumstances around{.free_bytes = installed_memory()};
  job.free_bytes = around.free_bytes;
  std::vector<Route> routes = plan(job, around);
  if (routes.empty()) refuse_method();
  // A route that takes over starts its own count again.
  if (options.progress) {
    options.progress = [report = options.progress, most = std::make_shared<Index>(-1)](
                           Index done, Index total) {
      if (done > *most) report(*most = done, total);
    };
  }
  for (auto route = routes.begin();; ++route) {
    if (route->place == looking) {
      look_at_data(a, job, *route, options);
      routes = plan(job, around);
      route = routes.begin();
    }
    const bool has_successor =
        route + 1 != routes.end() && route[1].cost.bytes <= around.free_bytes;
    try {
      Context context(options_for(job, *route, has_successor, options));
      return answer(a, job, route->place, context);
    } catch (const ConvergenceError&) {
      // The caller's own limit holds for the whole call.
      const bool is_spent = job.has_limit && route->cost.patience > 0 && !route->cost.is_trial;
      if (!has_successor || is_spent) throw;
    }
  }
}

// Ends a call: takes the values back to the scale of the matrix, and completes the report. `norm`
// is that of the scaled matrix.
template <class Scalar>
Info conclude(Vector<Scalar>& values, double norm, double scale, const Job& job, int place,
              Context& context) {
  Info info = context.info();
  info.method = method_facts[place].method;
  info.error_estimate = scaled_error(whole_error(info.error_estimate, norm, job.long_side), scale);
  rescale(values, scale);
  context.finish();
  return info;
}

}  // namespace isodiag::detail
