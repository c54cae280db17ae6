// The process-wide pool behind every parallel loop.
//
// Loops last from microseconds to seconds, so idle helpers spin briefly before they sleep, and the
// caller never waits for a helper that has not woken up: it takes the work itself. Each thread
// begins on its own stretch of the tasks, which keeps data in that core's cache from one loop to
// the next, and then helps with the others. A loop that finds the pool taken, by another caller or
// by an enclosing loop, runs on its own thread. A forked child gets a new pool.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <memory>
#include <mutex>
#include <new>
#include <system_error>
#include <thread>
#include <utility>

#if __has_include(<pthread.h>)
#include <pthread.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

#include "isodiag/core/floating_mode.hpp"
#include "isodiag/core/scalars.hpp"

namespace isodiag::detail {

class ThreadPool {
 public:
  // Receives the task's number and the thread's; the caller is thread 0.
  using Task = std::function<void(Index, int)>;

  // Runs tasks 0 to count - 1. The first exception skips the tasks not yet begun and is rethrown.
  // The caller runs `waiting` now and then while it waits for the helpers' last tasks.
  static void run(Index count, int threads, const Task& task,
                  const std::function<void()>& waiting = nullptr) {
    threads = static_cast<int>(std::min<Index>({count, threads, max_threads}));
    if (threads > 1) {
      ThreadPool& pool = instance();
      if (!pool.taken_.exchange(true)) {
        const std::exception_ptr error = pool.share(count, threads, task, waiting);
        pool.taken_ = false;
        if (error) std::rethrow_exception(error);
        return;
      }
    }
    for (Index i = 0; i < count; ++i) task(i, 0);
  }

 private:
  static constexpr int max_threads = 256;
  static constexpr std::chrono::microseconds spin_time{200};

  struct alignas(64) Stretch {
    std::atomic<Index> next{0};
    Index end = 0;
  };

  // Holds back some address space while it lives. What malloc frees is of no use to a new thread.
  class Headroom {
#ifdef __linux__
   public:
    Headroom() : start_(mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
      if (start_ == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
    }
    ~Headroom() { munmap(start_, size); }
    Headroom(const Headroom&) = delete;
    Headroom& operator=(const Headroom&) = delete;

   private:
    static constexpr std::size_t size = 1 << 20;
    void* start_;
#endif
  };

  // The pool is never destroyed: its detached threads may outlive static destructors.
  static ThreadPool& instance() {
    static std::atomic<ThreadPool*> current{nullptr};
    ThreadPool* pool = current;
    if (pool != nullptr) return *pool;
#if __has_include(<pthread.h>)
    // Registering twice is harmless, whereas a guard could be held across a fork.
    pthread_atfork(nullptr, nullptr, [] { current = nullptr; });
#endif
    auto fresh = std::make_unique<ThreadPool>();
    return current.compare_exchange_strong(pool, fresh.get()) ? *fresh.release() : *pool;
  }

  static void relax(unsigned spins) {
    if (spins % 256 == 0) std::this_thread::yield();
#if defined(__x86_64__) && defined(__GNUC__)
    __builtin_ia32_pause();
#endif
  }

  std::exception_ptr share(Index count, int threads, const Task& task,
                           const std::function<void()>& waiting) {
    hire(threads - 1);
    for (int thread = 0; thread < threads; ++thread) {
      stretches_[thread].next.store(count * thread / threads, std::memory_order_relaxed);
      stretches_[thread].end = count * (thread + 1) / threads;
    }
    task_ = &task;
    mode_ = FloatingMode();
    threads_ = threads;
    failed_ = false;
    open_ = true;
    ++generation_;
    if (sleepers_ > 0) {
      const std::scoped_lock lock(mutex_);
      wake_.notify_all();
    }
    work(0);
    open_ = false;
    for (unsigned spins = 1; active_ > 0; ++spins) {
      relax(spins);
      if (waiting && spins % 256 == 0 && !failed_) guarded(waiting);
    }
    return std::exchange(error_, nullptr);
  }

  void hire(int helpers) {
    try {
      for (; helpers_ < helpers; ++helpers_) {
        {
          const std::scoped_lock lock(mutex_);
          [[maybe_unused]] const Headroom headroom;
          std::thread([this, thread = helpers_ + 1] { serve(thread); }).detach();
        }
        while (ready_ == helpers_) std::this_thread::yield();
      }
    } catch (const std::exception&) {
      return;  // The threads that exist take over the stretches of those that could not start.
    }
  }

  template <class Call>
  void guarded(const Call& call) {
    try {
      call();
    } catch (...) {
      if (!failed_.exchange(true)) error_ = std::current_exception();
    }
  }

  void work(int thread) {
    guarded([&] {
      for (int offset = 0; offset < threads_; ++offset) {
        Stretch& stretch = stretches_[(thread + offset) % threads_];
        for (Index i = stretch.next++; i < stretch.end && !failed_; i = stretch.next++) {
          (*task_)(i, thread);
        }
      }
    });
  }

  [[noreturn]] void serve(int thread) {
    // The runtime allocates a thread's exception state on first use, and aborts if it cannot. So
    // that happens now, once the headroom is free and while the caller waits.
    {
      const std::scoped_lock lock(mutex_);
      static_cast<void>(std::current_exception());
    }
    ++ready_;
    for (std::uint64_t seen = 0;;) {
      await_change(seen);
      seen = generation_;
      ++active_;
      if (open_ && thread < threads_) {
        mode_.install();
        work(thread);
      }
      --active_;
    }
  }

  void await_change(std::uint64_t seen) {
    const auto deadline = std::chrono::steady_clock::now() + spin_time;
    for (unsigned spins = 1; generation_ == seen; ++spins) {
      relax(spins);
      if (spins % 64 == 0 && std::chrono::steady_clock::now() > deadline) {
        std::unique_lock lock(mutex_);
        ++sleepers_;
        wake_.wait(lock, [&] { return generation_ != seen; });
        --sleepers_;
      }
    }
  }

  std::array<Stretch, max_threads> stretches_;
  // The loop. Helpers read it only while they count as active and it is open.
  const Task* task_ = nullptr;
  FloatingMode mode_;
  std::exception_ptr error_;
  int threads_ = 0;
  int helpers_ = 0;
  std::atomic<std::uint64_t> generation_{0};
  std::atomic<int> ready_{0};
  std::atomic<int> active_{0};
  std::atomic<int> sleepers_{0};
  std::atomic<bool> taken_{false};
  std::atomic<bool> open_{false};
  std::atomic<bool> failed_{false};
  std::mutex mutex_;
  std::condition_variable wake_;
};

}  // namespace isodiag::detail
