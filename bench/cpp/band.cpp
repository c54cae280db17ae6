// The two rational reductions, the band reduction, and the tridiagonal eigenvalue kernel.
#include "inputs.hpp"
#include "isodiag/algorithms/rational/givens_weight.hpp"
#include "isodiag/algorithms/rational/quasiseparable.hpp"
#include "isodiag/kernels/band/band_reduction.hpp"
#include "isodiag/kernels/tridiagonal/eigenvalues.hpp"

namespace isodiag::bench {
namespace {

// In all of these, the arguments are the order and the rank or bandwidth.
template <auto Reduce>
void rational_to_band(benchmark::State& state) {
  const Index q = state.range(1);
  Vector<double> a = random_matrix<double>(q + 1) / static_cast<double>(q + 1);
  a[0] = 1;
  const detail::RationalSymbol symbol(detail::widen(random_matrix<double>(q + 1), "c"),
                                      detail::widen(a, "a"));
  detail::Context context;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(Reduce(symbol, 1, state.range(0), context));
  }
}
BENCHMARK(rational_to_band<detail::reduce_quasiseparable>)
    ->ArgsProduct({{4096}, {1, 3, 6, 20, 64}})
    ->Apply(in_milliseconds);
BENCHMARK(rational_to_band<detail::reduce_givens_weight>)
    ->ArgsProduct({{4096}, {1, 3, 6, 20, 64}})
    ->Apply(in_milliseconds);

template <class Scalar, auto Reduce>
void reduce_band(benchmark::State& state) {
  const Index n = state.range(0);
  const Index width = state.range(1);
  const Matrix<Scalar> entries = random_matrix<Scalar>(width + 1, n);
  const auto entry = [&](Index i, Index j) { return entries(i - j, j); };
  detail::Context context;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(Reduce({n, width, entry, context}, context));
  }
  report_flops(state, 6 * n * n * width * detail::parts<Scalar> * detail::parts<Scalar>);
}
BENCHMARK(reduce_band<double, detail::band_to_tridiagonal<>>)
    ->ArgsProduct({{4096}, {2, 6, 20, 96}})
    ->Apply(in_milliseconds);
BENCHMARK(reduce_band<Complex, detail::narrowed<Complex>>)
    ->ArgsProduct({{4096}, {20, 96}})
    ->Apply(in_milliseconds);

void tridiagonal_eigenvalues(benchmark::State& state) {
  const Vector<double> diagonal = random_matrix<double>(state.range());
  const Vector<double> offdiagonal = Vector<double>::Ones(state.range() - 1);
  detail::Context context;
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(detail::tridiagonal_eigenvalues(diagonal, offdiagonal, context));
  }
}
BENCHMARK(tridiagonal_eigenvalues)->Arg(512)->Arg(8192)->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
