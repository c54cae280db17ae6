// The routes to an answer, best first. This is the only place that chooses a method.
//
// Each method that applies states a sure price, or a gamble, or both. A gamble is quick only on
// some data, so it is priced at its luckiest, and must be that much cheaper to go first. The routes
// go by their price, after any that is more accurate, and those that do not fit in memory come
// last.
#pragma once

#include <algorithm>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "isodiag/planning/method_facts.hpp"

namespace isodiag::detail {

// The place of a route that the caller brings and runs, such as LAPACK.
inline constexpr int outside = -1;

struct Route {
  int place = outside;  // In the table of methods.
  bool is_gamble = false;
  Cost cost{};
};

// Throws if the caller named a method that does not apply.
inline std::vector<Route> plan(const Job& job, const std::optional<Cost>& outsider,
                               const Rates& rates = {}) {
  constexpr double gambles_odds = 3;
  const bool is_named = job.method != Method::automatic;
  std::vector<Route> routes;
  if (outsider) routes.push_back({.cost = *outsider});
  std::string refusal = "this method does not apply to this call";
  for (int place = 0; place < std::ssize(method_facts); ++place) {
    const MethodFacts& facts = method_facts[place];
    const std::optional<Job> own = facts.version_of(job);
    if (!own || (is_named && job.method != facts.method)) continue;
    if (const char* objection = facts.objection(*own)) {
      if (is_named) refusal = std::string("method='") + name_of(facts.method) + "' " + objection;
      continue;
    }
    if (const auto cost = facts.gamble(*own, rates)) routes.push_back({place, true, *cost});
    if (const auto cost = facts.cost(*own, rates)) routes.push_back({place, false, *cost});
  }
  if (routes.empty()) throw std::invalid_argument(refusal);
  std::ranges::stable_sort(routes, {}, [&](const Route& route) {
    if (route.cost.bytes > job.free_bytes) return std::pair(2, route.cost.bytes);
    return std::pair(route.cost.is_preferred ? 0 : 1,
                     route.cost.seconds * (!route.is_gamble ? 1
                                           : is_named       ? 0
                                                            : gambles_odds));
  });
  return routes;
}

}  // namespace isodiag::detail
