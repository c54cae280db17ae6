// A thread's floating-point mode: its rounding direction, and what becomes of subnormal numbers.
// Kernels may change it for themselves. Callbacks and helper threads get that of their caller.
#pragma once

#ifdef __SSE2__
#include <xmmintrin.h>
#else
#include <cfenv>
#endif

namespace isodiag::detail {

// By default, the mode of the thread that makes it.
class FloatingMode {
#ifdef __SSE2__
 public:
  void install() const { _mm_setcsr(state_); }
  [[nodiscard]] FloatingMode flushing_subnormals() const {
    FloatingMode mode = *this;
    mode.state_ |= _MM_FLUSH_ZERO_ON;
    return mode;
  }

 private:
  unsigned state_ = _mm_getcsr();
#else
 public:
  FloatingMode() { std::fegetenv(&state_); }
  void install() const { std::fesetenv(&state_); }
  // Only x86 processors are slow on them.
  [[nodiscard]] FloatingMode flushing_subnormals() const { return *this; }

 private:
  std::fenv_t state_{};
#endif
};

// While it lives, this thread is in the given mode.
class ScopedMode {
 public:
  explicit ScopedMode(const FloatingMode& mode) { mode.install(); }
  ~ScopedMode() { before_.install(); }
  ScopedMode(const ScopedMode&) = delete;
  ScopedMode& operator=(const ScopedMode&) = delete;

 private:
  FloatingMode before_;
};

// While it lives, this thread rounds subnormal results to zero. They slow x86 processors down
// severely, and mean nothing beside entries of order one.
struct FlushSubnormals : ScopedMode {
  FlushSubnormals() : ScopedMode(FloatingMode().flushing_subnormals()) {}
};

// Makes a callback, which may be empty, run in the present mode whoever calls it.
template <class Function>
void pin_mode(Function& callback) {
  if (!callback) return;
  callback = [mode = FloatingMode(), inner = callback](auto... arguments) {
    const ScopedMode scope(mode);
    inner(arguments...);
  };
}

}  // namespace isodiag::detail
