// The thread pool, the context and the CPU quota.
#pragma once

#include <algorithm>
#include <atomic>
#include <cfenv>
#include <filesystem>
#include <fstream>
#include <limits>
#include <random>
#include <stdexcept>
#include <string>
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

inline void check_quota() {
  namespace fs = std::filesystem;
  const fs::path root = fs::temp_directory_path() / std::to_string(std::random_device()());
  const auto write = [&](const std::string& name, const std::string& text) {
    fs::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  };
  const auto cores = [&](const std::string& membership) {
    write("membership", membership);
    return detail::quota_cores(root / "membership", root);
  };
  write("pod/cpu.max", "250000 100000\n");
  write("pod/job/cpu.max", "max 100000\n");
  write("pod/small/cpu.max", "5000 100000\n");
  check(cores("0::/pod/job\n") == 3);
  check(cores("0::/pod/small\n") == 1);
  check(cores("0::/\n") == std::numeric_limits<int>::max());
  // In a container of version 1, the mount is the group, whatever the path says.
  write("cpu/cpu.cfs_quota_us", "400000\n");
  write("cpu/cpu.cfs_period_us", "100000\n");
  check(cores("5:cpuset:/pod\n2:cpu,cpuacct:/docker/abc\n") == 4);
  write("cpu/cpu.cfs_quota_us", "-1\n");
  check(cores("2:cpu:/\nnonsense") == std::numeric_limits<int>::max());
  fs::remove_all(root);
}

// Helpers follow their caller, and callbacks ignore what a kernel sets for itself.
inline void check_floating_mode() {
  const volatile double tiny = 1e-300;
  std::atomic<int> flushed = 0;
  detail::Context context(
      {.workers = 3, .progress = [&](Index, Index) { flushed += tiny * 1e-10 == 0; }});
  {
    const detail::FlushSubnormals flush;
    context.finish();
  }
  check(flushed == 0);
  for (const int direction : {FE_UPWARD, FE_TONEAREST}) {
    std::fesetround(direction);
    std::atomic<int> rounded_up = 0;
    context.for_pieces(30, 1, [&](Index, Index) {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
      rounded_up += 1 + tiny > 1;
    });
    check(rounded_up == (direction == FE_UPWARD ? 30 : 0));
  }
}

inline void test_core() {
  check_quota();
  check_floating_mode();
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
