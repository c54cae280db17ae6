// How many threads a call uses when it is not told.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

#include "isodiag/core/cpu_quota.hpp"

namespace isodiag {
namespace detail {

inline int affinity_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

// A quota can change, but reading it takes longer than a small call, so an answer serves a second.
inline int recent_quota_cores() {
  static std::atomic<std::int64_t> asked{-1};
  static std::atomic<int> cores{1};
  const std::int64_t now =
      std::chrono::steady_clock::now().time_since_epoch() / std::chrono::seconds(1);
  if (asked != now) {
    cores = quota_cores();
    asked = now;
  }
  return cores;
}

}  // namespace detail

// The cores that this process may run on, and no more than its CPU quota can keep busy.
inline int available_cores() {
  return std::min(detail::affinity_cores(), detail::recent_quota_cores());
}

// The available cores, capped by OMP_NUM_THREADS.
inline int default_workers() {
  const int cores = available_cores();
  const char* setting = std::getenv("OMP_NUM_THREADS");
  const long cap = setting == nullptr ? 0 : std::strtol(setting, nullptr, 10);
  return cap > 0 && cap < cores ? static_cast<int>(cap) : cores;
}

}  // namespace isodiag
