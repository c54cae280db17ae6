// What the public calls share: the run of a plan, and the end of a call.
#pragma once

#include <memory>
#include <utility>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include "isodiag/core/accuracy.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/scaling.hpp"
#include "isodiag/planning/run.hpp"

namespace isodiag::detail {

// A vector for a vector, and a matrix for anything else.
template <class Scalar, class Dense>
using Like =
    Eigen::Matrix<Scalar, Eigen::Dynamic, Dense::ColsAtCompileTime == 1 ? 1 : Eigen::Dynamic>;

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
auto run_plan(const AnyMatrix<Scalar>& a, const Job& job, Options options, const Answer& answer) {
  check_options(options);
  // A route that takes over starts its own count again.
  if (options.progress) {
    options.progress = [report = options.progress, most = std::make_shared<Index>(-1)](
                           Index done, Index total) {
      if (done > *most) report(*most = done, total);
    };
  }
  Run run(a, job,
          {.room = [](double /*bytes*/) { return installed_memory(); }, .limit_ends_call = true});
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): there is no outsider.
  return *run.next(options, [&](auto&&... route) { return answer(a, route...); });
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
