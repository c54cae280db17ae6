// The routes to an answer, best first. This is the only place that chooses a method.
//
// Methods with a sure cost go by their time. An attempt, which is quick only on some data, goes
// before them if it would then be much quicker, and gives way when it sees that it will not be. If
// a look at the data could change their order, that comes next, and then the plan is made again.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "isodiag/planning/method.hpp"
#include "isodiag/planning/method_table.hpp"

namespace isodiag::detail {

// Two places beside those in the table: a candidate that the caller brings and runs, such as
// LAPACK, and a look at the data.
inline constexpr int outside = -1;
inline constexpr int looking = -2;

struct Route {
  int place = outside;  // In the table of methods.
  Cost cost{};
  bool is_attempt = false;
  int looker = 0;  // The place of the method that is to look.
};

struct Circumstances {
  double free_bytes = forever;
  std::optional<Cost> outsider = std::nullopt;
  Rates rates{};
};

// An entry of the table, without its type.
struct MethodFacts {
  Method method;
  const char* name;
  std::array<bool, question_count> answers;
  const char* (*objection)(const Job&);
  std::optional<Cost> (*cost)(const Job&, const Rates&);
  std::optional<Cost> (*attempt)(const Job&, const Rates&, const Cost&);
  std::optional<Hope> (*hope)(const Job&, const Rates&, double);

  [[nodiscard]] bool answers_itself(Question question) const {
    return answers[static_cast<int>(question)];
  }
  // The job in the terms of this method, if it has any.
  [[nodiscard]] std::optional<Job> version_of(const Job& job) const {
    Job own = job;
    if (job.question == Question::count && !answers_itself(job.question))
      own = job.whole_spectrum();
    // It may then object to the vectors.
    if (job.question == Question::takagi && !answers_itself(job.question))
      own.question = Question::svd;
    return answers_itself(own.question) ? std::optional(own) : std::nullopt;
  }
};

inline constexpr auto method_facts = [] {
  std::array<MethodFacts, std::tuple_size_v<Methods<double>>> facts{};
  for_each_method<double>([&]<class M>(M /*entry*/, int place) {
    facts[place] = {.method = M::method,
                    .name = M::name,
                    .answers = {requires { M::svd; }, requires { M::takagi; },
                                requires { M::eigh; }, requires { M::eig; }, requires { M::count; },
                                requires { M::reduce; }, requires { M::diagonalize; }},
                    .objection = M::objection,
                    .cost = M::cost,
                    .attempt = M::attempt,
                    .hope = M::hope};
  });
  return facts;
}();

// As Python spells it.
inline const char* name_of(Method method) {
  if (method == Method::lanczos) return "lanczos";
  return std::ranges::find(method_facts, method, &MethodFacts::method)->name;
}

// Calls visit(facts, place, job) for the methods that apply, and throws if the caller named one
// that does not.
template <class Visit>
void for_each_candidate(const Job& job, const Visit& visit) {
  std::string refusal;
  bool applies = job.method == Method::automatic;
  for (int place = 0; place < std::ssize(method_facts); ++place) {
    const MethodFacts& facts = method_facts[place];
    if (job.method != Method::automatic && job.method != facts.method) continue;
    const std::optional<Job> own = facts.version_of(job);
    if (!own) continue;
    if (const char* objection = facts.objection(*own)) {
      if (!applies) refusal = std::string("method='") + name_of(facts.method) + "' " + objection;
    } else {
      applies = true;
      visit(facts, place, *own);
    }
  }
  if (!applies)
    throw std::invalid_argument(refusal.empty() ? "this method does not apply to this call"
                                                : refusal);
}

// The route to run first is the one that fits, or if none does the one that needs least memory.
inline std::vector<Route> plan(const Job& job, const Circumstances& around = {}) {
  // The share of the best sure time that may go to an attempt at its luckiest, and to a trial.
  constexpr double attempt_share = 0.6;
  constexpr double trial_share = 0.15;
  constexpr double setback_share = 0.3;
  // An attempt that succeeds seldom takes more than so many times its luckiest.
  constexpr double usual_luck = 20;
  constexpr double worth_hurrying = 0.005;  // Seconds of the best sure route.
  // A named method may keep a whole basis instead of restarting, up to this size.
  constexpr double modest_bytes = 0x1p28;

  const auto sooner = [&](const Route& a, const Route& b) {
    const auto key = [&](const Cost& cost) {
      return cost.bytes <= around.free_bytes ? std::pair(0, cost.seconds)
                                             : std::pair(1, cost.bytes);
    };
    return key(a.cost) < key(b.cost);
  };
  std::vector<Route> routes;
  const auto add = [&](const Route& route) {
    routes.insert(std::ranges::upper_bound(routes, route, sooner), route);
  };
  if (around.outsider) add({.cost = *around.outsider});
  for_each_candidate(job, [&](const MethodFacts& facts, int place, const Job& own) {
    if (const auto cost = facts.cost(own, around.rates)) add({.place = place, .cost = *cost});
  });
  if (routes.size() > 1 && routes[0].cost.setback_seconds > 0 && !job.has_limit) {
    Cost& cost = routes[0].cost;
    const double setbacks = setback_share * routes[1].cost.seconds / cost.setback_seconds;
    cost.patience = static_cast<Index>(std::clamp(setbacks, 1.0, 1e15));
    routes[0].is_attempt = true;
  }
  const bool has_rival = !routes.empty() && routes.front().cost.bytes <= around.free_bytes;
  const Route best = has_rival ? routes.front() : Route{};

  std::optional<Route> look;
  Cost hoped = best.cost;
  for_each_candidate(job, [&](const MethodFacts& facts, int place, const Job& own) {
    const auto hope = facts.hope(own, around.rates, best.cost.seconds);
    if (!hope || hope->seconds > hoped.seconds || (hope->is_slow_look && !has_rival)) return;
    hoped.seconds = hope->seconds;
    if (!job.has_looked)
      look =
          Route{.place = looking, .cost = hope->is_slow_look ? best.cost : hoped, .looker = place};
  });

  // A long attempt should not outlast what the look may show. If that shows nothing, it starts
  // anew.
  const bool is_hurried = job.method == Method::automatic && !job.has_limit &&
                          best.cost.seconds > std::max(worth_hurrying, 3 * hoped.seconds);
  std::optional<Route> first;
  const bool is_named = job.method != Method::automatic;
  for_each_candidate(job, [&](const MethodFacts& facts, int place, const Job& own) {
    auto cost = facts.attempt(own, around.rates, best.cost);
    // A trial keeps to its memory only by giving way, so it needs a rival that fits.
    const bool wants_trial = has_rival && !is_named && (place != best.place || look);
    if (!cost || (cost->is_trial && !wants_trial)) return;
    // A trial is quick to repeat once the look has shown what it must beat.
    if (look && (cost->is_trial || is_hurried)) {
      Cost rival = hoped;
      if (!cost->is_trial)
        rival.seconds = std::clamp(usual_luck * cost->seconds, hoped.seconds, best.cost.seconds);
      cost = facts.attempt(own, around.rates, rival).value_or(*cost);
    }
    const double share = cost->is_trial ? trial_share : attempt_share;
    // The look goes first if it may beat the attempt at its luckiest.
    const bool is_due =
        cost->is_trial || (is_hurried ? !look || cost->seconds < hoped.seconds : !job.has_looked);
    if (!first && is_due && cost->bytes <= around.free_bytes &&
        (is_named || cost->seconds < share * best.cost.seconds)) {
      first = Route{.place = place, .cost = *cost, .is_attempt = true};
    } else if (!cost->is_trial) {
      // The last resort, which has all the time that it needs.
      add({.place = place, .cost = {.seconds = forever, .bytes = cost->bytes}});
    }
  });
  if (look) routes.insert(routes.begin(), *look);
  if (first && is_named && (job.has_limit || best.cost.bytes > modest_bytes)) routes.clear();
  if (first) routes.insert(routes.begin(), *first);
  return routes;
}

}  // namespace isodiag::detail
