// Inputs and counters that the microbenchmarks share.
#pragma once

#include <benchmark/benchmark.h>

#include "isodiag/core/random.hpp"
#include "isodiag/core/scalars.hpp"
#include "isodiag/core/storage.hpp"
#include "isodiag/matrices/hankel.hpp"

namespace isodiag::bench {

template <class Scalar>
Matrix<Scalar> random_matrix(Index rows, Index cols = 1) {
  static detail::Random random(1);
  Matrix<Scalar> matrix = detail::allocate_matrix<Scalar>(rows, cols);
  for (Index c = 0; c < cols; ++c) random.fill<Scalar>(matrix.col(c));
  return matrix;
}

inline Hankel<Complex> random_hankel(Index length) {
  return Hankel<Complex>::from_series(random_matrix<Complex>(length));
}

inline void report_flops(benchmark::State& state, Index flops) {
  state.counters["flop"] = {static_cast<double>(flops),
                            benchmark::Counter::kIsIterationInvariantRate};
}

// Kernels are threaded, so only the clock on the wall is fair.
inline void in_microseconds(benchmark::internal::Benchmark* run) {
  run->UseRealTime()->Unit(benchmark::kMicrosecond);
}
inline void in_milliseconds(benchmark::internal::Benchmark* run) {
  run->UseRealTime()->Unit(benchmark::kMillisecond);
}

}  // namespace isodiag::bench
