// The stages of a Toeplitz solver, on one thread.
#include "inputs.hpp"
#include "isodiag/algorithms/hierarchical/factorization.hpp"
#include "isodiag/algorithms/inverse/toeplitz_inverse.hpp"
#include "isodiag/algorithms/schur/doubling.hpp"
#include "isodiag/algorithms/schur/levinson.hpp"

namespace isodiag::bench {
namespace {

void schur_doubling(benchmark::State& state) {
  const Index n = state.range(0);
  const Vector<double> column =
      Vector<double>::LinSpaced(n, 1, static_cast<double>(n)).cwiseInverse();
  detail::Context context({.workers = 1});
  for ([[maybe_unused]] auto _ : state)
    benchmark::DoNotOptimize(detail::SchurDoubling<double>(context).solve(column));
}
BENCHMARK(schur_doubling)->RangeMultiplier(8)->Range(64, 262144);

void levinson_recursion(benchmark::State& state) {
  const Vector<double> series = random_matrix<double>(2 * state.range(0) - 1);
  detail::Context context({.workers = 1});
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(detail::levinson(series, context));
}
BENCHMARK(levinson_recursion)->RangeMultiplier(8)->Range(64, 4096);

void hierarchical_factors(benchmark::State& state) {
  using Factors = detail::HierarchicalFactors;
  const Index n = state.range(0);
  const Vector<Complex> series = random_matrix<Complex>(2 * n - 1);
  const Matrix<Complex> b = random_matrix<Complex>(n, 2);
  detail::Context context({.workers = 1});
  for ([[maybe_unused]] auto _ : state)
    benchmark::DoNotOptimize(Factors(series, context).factor(b, Factors::Use::once, context));
}
BENCHMARK(hierarchical_factors)->Arg(4096)->Arg(65536);

void inverse_by_transforms(benchmark::State& state) {
  const Matrix<double> given = random_matrix<double>(state.range(0), 3);
  detail::Context context({.workers = 1});
  const detail::ToeplitzInverse<double> inverse(given.col(0), given.col(1), context);
  auto scratch = inverse.make_scratch();
  for ([[maybe_unused]] auto _ : state) {
    Vector<double> x = given.col(2);
    inverse.apply(x, scratch, context);
    benchmark::DoNotOptimize(x);
  }
}
BENCHMARK(inverse_by_transforms)->RangeMultiplier(8)->Range(64, 262144);

}  // namespace
}  // namespace isodiag::bench
