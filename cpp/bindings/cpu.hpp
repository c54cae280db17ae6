// Tells which tuned build this processor can run, at import and when the build is configured.
#pragma once

namespace isodiag::bindings {

// 3 or 4, or 0 for any lower level and any other processor.
inline int x86_64_level() {
#if defined(__x86_64__) && defined(__GNUC__)
  // No processor has these without the rest of the level.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
      __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2")) {
    const bool is_wide = __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
                         __builtin_cpu_supports("avx512bw");
    return is_wide ? 4 : 3;
  }
#endif
  return 0;
}

}  // namespace isodiag::bindings
