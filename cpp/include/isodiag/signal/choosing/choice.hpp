// What a tool reports when the data have chosen its k or its order.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "isodiag/core/scalars.hpp"
#include "isodiag/core/text.hpp"

namespace isodiag {
namespace signal {

// It has no candidates if the caller gave the number.
struct Choice {
  Index count = 0;
  // The numbers that were tried, and the score of each. The manual says what each tool scores.
  std::vector<Index> candidates;
  std::vector<double> scores;
  // Estimates of the leading singular values, some of them beyond those that were kept.
  Vector<double> singular_values;
  // Empty, unless the data call for more than a tool chooses by itself.
  std::string warning;
};

}  // namespace signal

namespace detail {

// Beyond it, the time and the memory are for the caller to spend.
inline constexpr Index most_chosen = 200;

inline signal::Choice given_choice(std::optional<Index> count) {
  return {count.value_or(0), {}, {}, {}, {}};
}

inline std::string warning_at_most(Index count, const char* name) {
  if (count < most_chosen - 1) return {};
  return text("the data hold more than the ", count, " components that were chosen, which is as ",
              "many as are tried; give a larger ", name, " if you need them");
}

}  // namespace detail
}  // namespace isodiag
