// The state of one call: its options, threads, random numbers, counters, budget, progress and
// cancellation. Only the calling thread uses it.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>
#include <utility>
#include <vector>

#include "isodiag/core/budget.hpp"
#include "isodiag/core/errors.hpp"
#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/options.hpp"
#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/thread_pool.hpp"
#include "isodiag/core/workers.hpp"

namespace isodiag::detail {

class Context {
 public:
  explicit Context(Options options = {}) : options_(std::move(options)), random_(options_.seed) {
    check_options(options_);
    pin_mode(options_.progress);
    pin_mode(options_.poll);
  }

  [[nodiscard]] const Options& options() const { return options_; }
  Info& info() { return info_; }
  Budget& budget() { return budget_; }
  Random& random() { return random_; }

  int workers() {
    if (options_.workers == 0) options_.workers = default_workers();
    return options_.workers;
  }

  // For a side job that can be cancelled, but reports no progress and counts nothing.
  Context quiet() {
    return Context({.workers = workers(), .seed = random_.bits(), .poll = options_.poll});
  }

  // Gives the caller a chance to cancel.
  void poll() {
    if (!options_.poll) return;
    const auto now = std::chrono::steady_clock::now();
    if (now - last_poll_ < std::chrono::milliseconds(50)) return;
    last_poll_ = now;
    options_.poll();
  }

  // Starts a stage that takes this share of the work that remains.
  void begin_stage(double share) {
    shared_done_ = 0;
    stage_begin_ = stage_end_;
    stage_end_ += share * (1 - stage_end_);
  }

  // Reports that `done` of the stage's `total` steps are done, and polls.
  void advance(Index done, Index total) {
    poll();
    if (!options_.progress) return;
    const double fraction = static_cast<double>(done) / static_cast<double>(total);
    const double overall = stage_begin_ + fraction * (stage_end_ - stage_begin_);
    report(std::min(static_cast<Index>(overall * progress_total), progress_total - 1));
  }

  // Adds to the steps done in this stage. Alone among these functions, any thread may call it.
  void advance_shared(Index steps, Index total) {
    const Index done = shared_done_ += steps;
    if (std::this_thread::get_id() == owner_)
      advance(std::min(done, total), std::max<Index>(total, 1));
  }

  void finish() {
    if (options_.progress) report(progress_total);
  }

  // Calls body(begin, size) on pieces of [0, total) of `grain` each. The pieces do not depend on
  // the number of threads, so neither does the rounding.
  template <class Body>
  void for_pieces(Index total, Index grain, const Body& body) {
    if (total <= grain) {
      if (total > 0) body(Index{0}, total);
      return;
    }
    const auto task = [&](Index piece, int thread) {
      if (thread == 0) poll();
      body(piece * grain, std::min(grain, total - piece * grain));
    };
    ThreadPool::run(ceil_div(total, grain), workers(), std::cref(task));
  }

  // The same for pieces that may run for seconds. body(begin, size, checkpoint) must call
  // checkpoint() often; it throws when the call is cancelled.
  template <class Body>
  void for_long_pieces(Index total, Index grain, const Body& body) {
    struct Abandoned : std::exception {};
    std::atomic<bool> cancelled = false;
    const auto poll_or_cancel = [&] {
      try {
        poll();
      } catch (...) {
        cancelled = true;
        throw;
      }
    };
    const auto task = [&](Index piece, int thread) {
      const auto checkpoint = [&, thread] {
        if (thread == 0) poll_or_cancel();
        if (cancelled) throw Abandoned{};
      };
      try {
        checkpoint();
        body(piece * grain, std::min(grain, total - piece * grain), checkpoint);
      } catch (const Abandoned&) {
        return;  // Another thread carries the reason.
      } catch (...) {
        cancelled = true;
        throw;
      }
    };
    ThreadPool::run(ceil_div(total, grain), workers(), std::cref(task), poll_or_cancel);
  }

  // Calls job(0, its context) and job(1, its context), two independent jobs of about equal length
  // that make up the stage. Their errors are of separate values, so the larger one counts. Two
  // threads take one job each; more share each job in turn.
  template <class Job>
  void run_both(const Job& job) {
    const bool is_side_by_side = workers() == 2;
    std::array<Info, 2> reports;
    const auto run = [&](Index which, const std::function<void()>& checkpoint) {
      Options own = options_;
      own.workers = is_side_by_side ? 1 : options_.workers;
      own.seed += 1 + which;
      own.poll = checkpoint;
      own.progress = [this, before = Index{0}](Index done, Index total) mutable {
        advance_shared(done - std::exchange(before, done), 2 * total);
      };
      Context context(std::move(own));
      job(which, context);
      reports[which] = context.info();
    };
    if (is_side_by_side) {
      for_long_pieces(2, 1, [&](Index which, Index /*one*/, const auto& checkpoint) {
        run(which, checkpoint);
      });
    } else {
      for (const Index which : {0, 1}) run(which, options_.poll);
    }
    info_.error_estimate += std::max(reports[0].error_estimate, reports[1].error_estimate);
    info_.sweeps += reports[0].sweeps + reports[1].sweeps;
    info_.restarts += reports[0].restarts + reports[1].restarts;
    info_.rank = std::max({info_.rank, reports[0].rank, reports[1].rank});
  }

  // The sum, in order, of body(begin, size) over the same pieces.
  template <class Value, class Body>
  Value sum_pieces(Index total, Index grain, const Body& body) {
    if (total <= grain) return body(Index{0}, total);
    std::vector<Value> terms(ceil_div(total, grain));
    for_pieces(total, grain,
               [&](Index begin, Index size) { terms[begin / grain] = body(begin, size); });
    for (auto term = terms.begin() + 1; term != terms.end(); ++term) terms.front() += *term;
    return terms.front();
  }

 private:
  static constexpr Index progress_total = 100;

  void report(Index done) {
    if (done <= reported_) return;
    reported_ = done;
    options_.progress(done, progress_total);
  }

  Options options_;
  Random random_;
  Info info_;
  Budget budget_;
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  double stage_begin_ = 0;
  double stage_end_ = 0;
  Index reported_ = -1;
  std::atomic<Index> shared_done_ = 0;
  std::thread::id owner_ = std::this_thread::get_id();
};

}  // namespace isodiag::detail
