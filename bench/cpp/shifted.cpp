// The parts of the eigenvalue solvers for matrices that are not normal. The argument is the order.
#include "inputs.hpp"
#include "isodiag/algorithms/shifted/inverse.hpp"
#include "isodiag/solvers/eig.hpp"

namespace isodiag::bench {
namespace {

template <bool IsHankel, bool Factors>
void shifted_inverse(benchmark::State& state) {
  detail::Context context({.workers = 1});
  const detail::SquareSeries a(random_matrix<Complex>(2 * state.range() - 1), IsHankel, context);
  const Complex shift = Complex(0.2, 0.1) * a.norm();
  const auto factor = [&] {
    return detail::factor_shifted(a, shift, detail::Pivoting::none, context);
  };
  detail::ShiftedInverse inverse(a, factor(), shift, 1);
  const Vector<Complex> b = random_matrix<Complex>(a.order());
  Vector<Complex> x;
  for ([[maybe_unused]] auto _ : state) {
    if constexpr (Factors) {
      benchmark::DoNotOptimize(factor());
    } else {
      inverse.apply(x = b, context);
    }
  }
}
BENCHMARK(shifted_inverse<true, true>)->Name("shift_hankel")->Arg(4096)->Apply(in_milliseconds);
BENCHMARK(shifted_inverse<false, true>)->Name("shift_toeplitz")->Arg(4096)->Apply(in_milliseconds);
BENCHMARK(shifted_inverse<true, false>)->Name("shifted_solve")->Arg(4096)->Apply(in_microseconds);

void shifted_eigvals(benchmark::State& state) {
  const Hankel<Complex> a = random_hankel(2 * state.range() - 1);
  for ([[maybe_unused]] auto _ : state)
    benchmark::DoNotOptimize(eigvals(a, {.method = Method::shift_invert}));
}
BENCHMARK(shifted_eigvals)->Arg(2048)->Apply(in_milliseconds);

void arnoldi_eigvals(benchmark::State& state) {
  const Hankel<Complex> a = random_hankel(2 * state.range() - 1);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(eigvals(a, 20));
}
BENCHMARK(arnoldi_eigvals)->Arg(20000)->Apply(in_milliseconds);

// The second argument is the number of diagonals on each side.
void aberth_eigvals(benchmark::State& state) {
  Matrix<Complex> sides = Matrix<Complex>::Zero(state.range(), 2);
  sides.topRows(state.range(1) + 1) = random_matrix<Complex>(state.range(1) + 1, 2);
  const Toeplitz<Complex> a(sides.col(0), sides.col(1));
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(eigvals(a));
}
BENCHMARK(aberth_eigvals)->Args({2000, 1})->Args({2000, 10})->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
