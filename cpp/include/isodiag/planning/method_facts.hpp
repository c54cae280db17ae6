// The table of the methods as plain data, and the way back from a place in it to the method.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <type_traits>
#include <utility>

#include "isodiag/planning/method_table.hpp"

namespace isodiag::detail {

// An entry of the table, without its type.
struct MethodFacts {
  Method method;
  const char* name;
  std::array<bool, question_count> answers;
  const char* (*objection)(const Job&);
  std::optional<Cost> (*cost)(const Job&, const Rates&);
  std::optional<Cost> (*gamble)(const Job&, const Rates&);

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
    facts[place] = {
        .method = M::method,
        .name = M::name,
        .answers = {requires { M::svd; }, requires { M::takagi; }, requires { M::eigh; },
                    requires { M::eig; }, requires { M::count; }, requires { M::reduce; },
                    requires { M::diagonalize; }, requires { M::factor; }},
        .objection = M::objection,
        .cost = M::cost,
        .gamble = M::gamble};
  });
  return facts;
}();

// As Python spells it.
inline const char* name_of(Method method) {
  if (method == Method::lanczos) return "lanczos";
  return std::ranges::find(method_facts, method, &MethodFacts::method)->name;
}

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

}  // namespace isodiag::detail
