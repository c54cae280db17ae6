// The Lanczos reductions and the tridiagonal kernels behind svd and takagi.
#include "inputs.hpp"
#include "isodiag/isodiag.hpp"

namespace isodiag::bench {
namespace {

void takagi_lanczos(benchmark::State& state) {
  const auto a = random_hankel(2 * state.range() - 1);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(tridiagonalize(a, form::takagi));
}
BENCHMARK(takagi_lanczos)->Arg(256)->Arg(2048)->Apply(in_milliseconds);

void complete_golub_kahan(benchmark::State& state) {
  const auto a = random_hankel(2 * state.range());
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(svdvals(a));
}
BENCHMARK(complete_golub_kahan)->Arg(1024)->Apply(in_milliseconds);

void restarted_with_border(benchmark::State& state) {
  const auto a = random_hankel(2 * state.range());
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(svd(a, 20));
}
BENCHMARK(restarted_with_border)->Arg(10'000)->Apply(in_milliseconds);

// The arguments are the order and the rows of vectors.
template <class Scalar, class Solve>
void time_qr(benchmark::State& state, const Solve& solve) {
  const Index n = state.range(0);
  detail::Context context;
  const Vector<Scalar> diagonal = random_matrix<Scalar>(n);
  const Vector<Scalar> offdiagonal = Vector<Scalar>::Ones(n - 1);
  Matrix<Scalar> vectors = random_matrix<Scalar>(state.range(1), state.range(1));
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(solve(diagonal, offdiagonal, vectors, context));
  }
}

void symmetric_qr(benchmark::State& state) {
  time_qr<double>(state, [](auto&... arguments) { return detail::symmetric_qr(arguments...); });
}
BENCHMARK(symmetric_qr)->Args({2048, 0})->Args({512, 512})->Apply(in_milliseconds);

void bidiagonal_qr(benchmark::State& state) {
  time_qr<double>(state, [](auto& d, auto& e, auto& vectors, auto& context) {
    Matrix<double> none;
    return detail::bidiagonal_qr(d, e, vectors, none, context);
  });
}
BENCHMARK(bidiagonal_qr)->Args({2048, 0})->Args({512, 512})->Apply(in_milliseconds);

void takagi_qr(benchmark::State& state) {
  time_qr<Complex>(state, [](auto& a, auto& b, auto& vectors, auto& context) {
    return detail::takagi_qr(a, b, detail::deflation_threshold(a, b), vectors, context);
  });
}
BENCHMARK(takagi_qr)->Args({2048, 0})->Args({512, 512})->Apply(in_milliseconds);

void takagi_inverse_iteration(benchmark::State& state) {
  detail::Context context;
  const auto k = tridiagonalize(random_hankel(2 * state.range() - 1), form::takagi);
  const Vector<double> values = svdvals(k);
  const detail::TakagiInverseIteration iteration(k.diagonal(), k.offdiagonal().real());
  for ([[maybe_unused]] auto _ : state) {
    if (!iteration.vectors(values, 1e-13 * values[0], context)) state.SkipWithError("it failed");
  }
}
BENCHMARK(takagi_inverse_iteration)->Arg(512)->Arg(2048)->Apply(in_milliseconds);

void takagi_2x2(benchmark::State& state) {
  Vector<Complex> entries = random_matrix<Complex>(3);
  for ([[maybe_unused]] auto _ : state) {
    benchmark::DoNotOptimize(entries);
    benchmark::DoNotOptimize(detail::takagi_2x2(entries[0], entries[1], entries[2]));
  }
}
BENCHMARK(takagi_2x2);

}  // namespace
}  // namespace isodiag::bench
