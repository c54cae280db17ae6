// The stages of the complex symmetric eigenvalue solver. The argument is the order.
#include "inputs.hpp"
#include "isodiag/algorithms/bilinear/eigensystem.hpp"
#include "isodiag/solvers/eig.hpp"

namespace isodiag::bench {
namespace {

detail::BilinearForm reduce(const Hankel<Complex>& a, detail::Context& context) {
  auto op = detail::Access::make_operator(a);
  return detail::bilinear_tridiagonalize(op, detail::estimate_norm(op, context), 1e-12, {},
                                         context);
}

void bilinear_lanczos(benchmark::State& state) {
  const Hankel<Complex> a = random_hankel(2 * state.range() - 1);
  detail::Context context;
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(reduce(a, context));
}
BENCHMARK(bilinear_lanczos)->Arg(256)->Arg(2048)->Apply(in_milliseconds);

template <bool Twisted>
void bilinear_tridiagonal(benchmark::State& state) {
  detail::Context context;
  const detail::BilinearForm j = reduce(random_hankel(2 * state.range() - 1), context);
  Matrix<Complex> none;
  const auto qr = [&] {
    return detail::complex_orthogonal_qr(j.diagonal, j.offdiagonal, 1e-14, none, context);
  };
  Vector<Complex> values = qr();
  for ([[maybe_unused]] auto _ : state) {
    if constexpr (Twisted) {
      benchmark::DoNotOptimize(detail::twisted_vectors(j.diagonal, j.offdiagonal, values, context));
    } else {
      benchmark::DoNotOptimize(qr());
    }
  }
}
BENCHMARK(bilinear_tridiagonal<false>)->Name("bilinear_qr")->Arg(2048)->Apply(in_milliseconds);
BENCHMARK(bilinear_tridiagonal<true>)->Name("bilinear_twisted")->Arg(2048)->Apply(in_milliseconds);

void bilinear_eig(benchmark::State& state) {
  const Hankel<Complex> a = random_hankel(2 * state.range() - 1);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(eig(a));
}
BENCHMARK(bilinear_eig)->Arg(256)->Arg(2048)->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
