// Runs the sweeps of a bulge chase as a wavefront. Step t of a sweep may start when the sweep
// before it has done step t + lead, or all of its own.
//
// A thread takes the next group of sweeps and advances them together. That keeps their common
// stretch of the matrix in cache, and with a lag of two, consecutive steps are independent, so the
// processor overlaps their latencies. The order of the arithmetic on any entry is that of the
// sweeps, whatever the number of threads.
#pragma once

#include <algorithm>
#include <atomic>
#include <limits>
#include <thread>
#include <vector>

#include "isodiag/core/context.hpp"
#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

struct Wavefront {
  Index sweeps;
  Index group;  // Sweeps that advance together.
  Index lag;    // Steps between them: at least `lead`.
  Index beat;   // Steps between looks at the other threads.
  Index lead = 1;
};

// The wavefront for steps of about this many operations on this many bytes.
inline Wavefront choose_wavefront(Index sweeps, Index step_operations, Index step_bytes) {
  constexpr Index cache_bytes = 320 << 10;
  const Index group = std::clamp<Index>(cache_bytes / step_bytes, 2, 16);
  return {.sweeps = sweeps,
          .group = step_operations > 100'000 && step_bytes > cache_bytes / 2 ? 1 : group,
          .lag = step_operations < 2000 ? 2 : 1,
          .beat = 1 + 50'000 / (group * step_operations)};
}

// length(sweep) is its number of steps. Each thread calls make_worker(checkpoint) once, and then
// the result with (sweep, step, the sweep's place in its group).
template <class Length, class MakeWorker>
void run_wavefront(const Wavefront& wave, const Length& length, const MakeWorker& make_worker,
                   Context& context) {
  if (wave.sweeps <= 0) return;
  constexpr Index finished = std::numeric_limits<Index>::max();
  const Index groups = ceil_div(wave.sweeps, wave.group);
  struct alignas(64) Counter {
    std::atomic<Index> value{0};
  };
  std::vector<Counter> done(groups);  // The steps of each group's last sweep.
  std::atomic<Index> next_group = 0;
  Index total_steps = 0;
  for (Index sweep = 0; sweep < wave.sweeps; ++sweep) total_steps += length(sweep);

  const auto run_group = [&](Index group, auto& worker, const auto& checkpoint) {
    const Index first = group * wave.group;
    const Index count = std::min(wave.group, wave.sweeps - first);
    std::vector<Index> lengths(count);
    for (Index i = 0; i < count; ++i) lengths[i] = length(first + i);
    const Index delay = wave.lag * (count - 1);
    const Index end = delay + std::ranges::max(lengths);
    for (Index begin = 0; begin < end; begin += wave.beat) {
      checkpoint();
      while (group > 0 && done[group - 1].value.load(std::memory_order_acquire) <
                              begin + wave.beat + wave.lead) {
        checkpoint();
        std::this_thread::yield();
      }
      for (Index time = begin; time < begin + wave.beat; ++time) {
        for (Index i = 0, step = time; i < count && step >= 0; ++i, step -= wave.lag) {
          if (step < lengths[i]) worker(first + i, step, i);
        }
      }
      done[group].value.store(begin + wave.beat - delay, std::memory_order_release);
    }
    // A group is not finished before the one ahead of it is.
    while (group > 0 && done[group - 1].value.load(std::memory_order_acquire) != finished) {
      checkpoint();
      std::this_thread::yield();
    }
    done[group].value.store(finished, std::memory_order_release);
    Index steps = 0;
    for (const Index sweep_length : lengths) steps += sweep_length;
    context.advance_shared(steps, total_steps);
  };

  // Threads pay only if a sweep is long enough to hold several groups at once.
  const Index longest = std::max(length(0), length(wave.sweeps - 1));
  const Index room = longest / (wave.lag * wave.group + 2 * wave.beat + 1);
  const Index threads = std::clamp<Index>(room, 1, context.workers());
  context.for_long_pieces(threads, 1, [&](Index /*thread*/, Index /*one*/, const auto& checkpoint) {
    [[maybe_unused]] const FlushSubnormals flush;  // A bulge may decay to nothing on its way.
    auto worker = make_worker(checkpoint);
    for (Index group = next_group++; group < groups; group = next_group++) {
      run_group(group, worker, checkpoint);
    }
  });
}

}  // namespace isodiag::detail
