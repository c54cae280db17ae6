// Runs the routes of a plan until one answers. This is the one run loop, for both languages.
//
// A route's budget is the price of the next sure one. Some prices depend on ranks that cost time to
// measure, and asking for the free memory costs time too. So a gamble starts on the lowest budget
// that those could leave it, and they are looked at only when it has spent that.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "isodiag/core/budget.hpp"
#include "isodiag/core/context.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/planning/measure.hpp"
#include "isodiag/planning/planner.hpp"

namespace isodiag::detail {

// What the language that makes the call adds.
struct Host {
  std::optional<Cost> outsider = std::nullopt;
  // The bytes that are free, or infinity if so many are.
  std::function<double(double bytes)> room;
  // Hears the estimated seconds of each route as it starts.
  std::function<void(double seconds)> announce = nullptr;
  // Whether the caller's max_products holds for the whole call, and not only for the iteration.
  bool limit_ends_call = false;
};

class Run {
 public:
  // The matrix must outlive it.
  template <class Scalar>
  Run(const AnyMatrix<Scalar>& a, const Job& job, Host host)
      : job_(job),
        host_(std::move(host)),
        measure_([a](Job& own, Context& context) { measure_ranks(a, own, context); }),
        routes_(plan(job_, host_.outsider)) {}

  // The next route, with the memory for it settled. If that does not fit, none does.
  const Route& upcoming(const Options& options) {
    for (;;) {
      const Route route = routes_.front();
      // An early try of a sure method keeps to its memory only by giving way to another.
      const bool is_early = is_early_try(route);
      const Route* rival = first_sure(routes_);
      // Asked later, the host would count what a large gamble holds as gone.
      const bool needs_rival = rival && (is_early || route.cost.bytes > 0x1p24);
      if (ask_for_room(std::max(route.cost.bytes, needs_rival ? rival->cost.bytes : 0))) {
        continue;
      }
      if ((!fits(route) || (is_early && !rival)) && measure(options)) continue;
      if (!is_early || rival) return routes_.front();
      strike(route);
    }
  }
  [[nodiscard]] bool fits(const Route& route) const { return route.cost.bytes <= job_.free_bytes; }
  // Whether a route is left that fits.
  bool goes_on(const Options& options) { return !routes_.empty() && fits(upcoming(options)); }

  [[nodiscard]] const std::vector<Route>& routes() const { return routes_; }
  [[nodiscard]] const Job& job() const { return job_; }
  // Why the first route that failed did so, if one did.
  [[nodiscard]] const std::string& cause() const { return cause_; }
  // The likely time. An early try is expected to give way.
  [[nodiscard]] double seconds() const {
    return routes_[is_early_try(routes_.front()) && routes_.size() > 1 ? 1 : 0].cost.seconds;
  }
  // The least memory of a sure route, if the data are as smooth as can be.
  [[nodiscard]] double least_bytes() const {
    double least = forever;
    for (const Route& route : untried(at_best(job_)))
      if (!route.is_gamble) least = std::min(least, route.cost.bytes);
    return least;
  }

  // Returns answer(job, place, context), or nothing when it is the outsider's turn.
  template <class Answer>
  auto next(Options options, const Answer& answer) {
    using Result = std::invoke_result_t<Answer, const Job&, int, Context&>;
    options.vectors = job_.vectors;
    for (;;) {
      Route route = upcoming(options);
      const bool may_lose = !route.is_gamble || lowest_price() < route.cost.seconds;
      if (may_lose && measure(options)) route = upcoming(options);
      strike(route);
      if (host_.announce) host_.announce(route.cost.seconds);
      if (route.place == outside) return std::optional<Result>();
      try {
        Context context(options);
        context.budget() = Budget(lowest_price(), [&] { return settled_price(options); });
        Job job = job_;  // A measurement may change the original meanwhile.
        job.is_gamble = route.is_gamble;
        return std::optional<Result>(answer(job, route.place, context));
      } catch (const ConvergenceError& error) {
        const bool is_failure = !is_early_try(route);
        const bool is_spent = is_failure && route.is_gamble && job_.has_limit;
        if ((is_spent && host_.limit_ends_call) || !goes_on(options)) throw;
        if (is_failure && cause_.empty()) cause_ = error.what();
      }
    }
  }

 private:
  [[nodiscard]] bool is_early_try(const Route& route) const {
    return route.is_gamble && std::ranges::any_of(routes_, [&](const Route& other) {
             return other.place == route.place && !other.is_gamble;
           });
  }

  [[nodiscard]] const Route* first_sure(const std::vector<Route>& routes) const {
    const auto sure = std::ranges::find(routes, false, &Route::is_gamble);
    return sure != routes.end() && fits(*sure) ? &*sure : nullptr;
  }
  [[nodiscard]] double price(const std::vector<Route>& routes) const {
    const Route* sure = first_sure(routes);
    return sure == nullptr ? forever : sure->cost.seconds;
  }

  [[nodiscard]] std::vector<Route> untried(const Job& job) const {
    std::vector<Route> routes = plan(job, host_.outsider);
    std::erase_if(routes, [&](const Route& route) {
      return std::ranges::count(tried_, std::pair(route.place, route.is_gamble)) > 0;
    });
    return routes;
  }

  // Takes the first route off the list.
  void strike(const Route& route) {
    tried_.emplace_back(route.place, route.is_gamble);
    routes_.erase(routes_.begin());
  }

  // That of the next sure route, unless a measurement is worth its time and may lower it.
  [[nodiscard]] double lowest_price() const {
    const double present = price(routes_);
    const double effort = measuring_seconds(job_, {});
    // A named method needs it only for an estimate that is reported or refused.
    const bool is_open = job_.method == Method::automatic || present > 60;
    if (!is_open || !(8 * effort < present)) return present;
    const double lowest = price(untried(at_best(job_))) + effort;
    return lowest < 0.8 * present ? lowest : present;
  }

  double settled_price(const Options& options) {
    while (measure(options) ||
           (first_sure(routes_) && ask_for_room(first_sure(routes_)->cost.bytes))) {
    }
    return price(routes_);
  }

  // These two tell whether the plan has changed.
  bool measure(Options options) {
    if (!(lowest_price() < price(routes_))) return false;
    options.progress = nullptr;
    Context context(std::move(options));
    measure_(job_, context);
    job_.is_measured = true;
    routes_ = untried(job_);
    return true;
  }
  bool ask_for_room(double bytes) {
    if (job_.free_bytes < forever || bytes <= granted_) return false;
    granted_ = bytes;
    job_.free_bytes = host_.room(bytes);
    if (job_.free_bytes < forever) routes_ = untried(job_);
    return job_.free_bytes < forever;
  }

  Job job_;
  Host host_;
  std::function<void(Job&, Context&)> measure_;
  std::vector<Route> routes_;
  std::vector<std::pair<int, bool>> tried_;
  std::string cause_;
  double granted_ = 0;  // The most bytes that the host was asked for.
};

}  // namespace isodiag::detail
