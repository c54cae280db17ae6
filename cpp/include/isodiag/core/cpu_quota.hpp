// The processor time that Linux's control groups allow this process, as in a container.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <limits>
#include <string>

#include "isodiag/core/units.hpp"

namespace isodiag::detail {

// The start of a small file, and nothing if it cannot be read.
ISODIAG_LAZY
std::string read_text(const std::string& path) {
  std::array<char, 4096> text{};
  std::FILE* file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return {};
  const std::size_t size = std::fread(text.data(), 1, text.size(), file);
  static_cast<void>(std::fclose(file));
  return {text.data(), size};
}

// In cores. Version 2 has "quota period" in one file, and version 1 a file for each. Where there is
// no quota they say "max" and -1.
ISODIAG_LAZY
double quota_of_group(const std::string& folder) {
  std::string text = read_text(folder + "/cpu.max");
  if (text.empty()) {
    text = read_text(folder + "/cpu.cfs_quota_us") + " " + read_text(folder + "/cpu.cfs_period_us");
  }
  char* rest = nullptr;
  const double quota = std::strtod(text.c_str(), &rest);
  const double period = std::strtod(rest, nullptr);
  return quota > 0 && period > 0 ? quota / period : std::numeric_limits<double>::infinity();
}

// The tightest quota of the process's groups and their ancestors, rounded up to whole cores. A line
// of `membership` is "number:controllers:path", without controllers in version 2.
ISODIAG_LAZY
int quota_cores(const std::string& membership = "/proc/self/cgroup",
                const std::string& mount = "/sys/fs/cgroup") {
  double cores = std::numeric_limits<int>::max();
  const std::string text = read_text(membership);
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::size_t first = text.find(':', begin);
    const std::size_t second = text.find(':', first + 1);
    if (first >= end || second >= end) continue;
    const std::string controllers = text.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) {
      continue;
    }
    const std::string root = mount + (controllers.empty() ? "" : "/cpu");
    for (std::string path = text.substr(second + 1, end - second - 1);;) {
      cores = std::min(cores, quota_of_group(root + path));
      const std::size_t slash = path.rfind('/');
      if (slash == std::string::npos) break;
      path.resize(slash);
    }
  }
  return static_cast<int>(std::ceil(cores));
}

ISODIAG_SHARED(common, quota_cores<>);

}  // namespace isodiag::detail
