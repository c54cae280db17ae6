// How many threads a call uses when it is not told.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <thread>

#ifdef __linux__
#include <sched.h>
#endif

namespace isodiag {

// The cores that this process may run on.
inline int available_cores() {
#ifdef __linux__
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
}

// The available cores, capped by OMP_NUM_THREADS.
inline int default_workers() {
  const int cores = available_cores();
  const char* setting = std::getenv("OMP_NUM_THREADS");
  const long cap = setting == nullptr ? 0 : std::strtol(setting, nullptr, 10);
  return cap > 0 && cap < cores ? static_cast<int>(cap) : cores;
}

}  // namespace isodiag
