// The thread pool and the context.
#pragma once

#include <algorithm>
#include <atomic>
#include <stdexcept>
#include <thread>
#include <vector>

#include "check.hpp"
#include "isodiag/core/context.hpp"

namespace isodiag::tests {

inline bool covers_once(int workers, Index total) {
  detail::Context context({.workers = workers});
  std::vector<int> visits(total);
  context.for_pieces(total, 3, [&](Index begin, Index size) {
    detail::Context nested({.workers = 2});
    nested.for_pieces(size, 1, [&](Index i, Index /*size*/) { ++visits[begin + i]; });
  });
  return std::ranges::count(visits, 1) == total;
}

inline void test_core() {
  std::atomic<int> misses = 0;
  const auto hammer = [&] {
    for (int round = 0; round < 2000; ++round)
      misses += covers_once(1 + round % 5, round % 40) ? 0 : 1;
  };
  std::thread other(hammer);
  hammer();
  other.join();
  check(misses == 0);

  detail::Context context({.workers = 3});
  for (const Index failing : {0, 50, 99}) {
    check_throws<std::range_error>([&] {
      context.for_pieces(100, 1, [&](Index i, Index /*size*/) {
        if (i == failing) throw std::range_error("a task failed");
      });
    });
    check(covers_once(3, 100));
  }
  check_throws<std::invalid_argument>([] { return detail::Context({.tol = -1}); });
}

}  // namespace isodiag::tests
