// The FFT product and the dense kernels, each beside the library routine that it replaces.
#include "isodiag/kernels/dense/products.hpp"

#include <algorithm>

#include "inputs.hpp"
#include "isodiag/kernels/dense/projection.hpp"
#include "isodiag/matrices/hankel.hpp"
#include "isodiag/matrices/multilevel_hankel.hpp"

namespace isodiag::bench {
namespace {

void lane_fft(benchmark::State& state) {
  const detail::LaneFft fft(state.range());
  detail::Buffer<detail::LanePoint> x(state.range());
  std::fill_n(x.data(), state.range(), detail::LanePoint::all(0));
  for ([[maybe_unused]] auto _ : state) {
    fft.forward(x.data());
    benchmark::ClobberMemory();
  }
}
BENCHMARK(lane_fft)->Arg(32)->Arg(256)->Arg(2048)->Apply(in_microseconds);

void pocketfft_in_lanes(benchmark::State& state) {
  using Native = pocketfft::detail::vtype_t<double>;
  const pocketfft::detail::cfftp<double> fft(state.range());
  detail::Buffer<pocketfft::detail::cmplx<Native>> x(state.range());
  for (Index i = 0; i < state.range(); ++i) x[i].Set(Native{}, Native{});
  for ([[maybe_unused]] auto _ : state) {
    fft.exec(x.data(), 1.0, true);
    benchmark::ClobberMemory();
  }
}
BENCHMARK(pocketfft_in_lanes)->Arg(32)->Arg(256)->Arg(2048)->Apply(in_microseconds);

template <class Scalar>
void hankel_product(benchmark::State& state) {
  const auto a = Hankel<Scalar>::from_series(random_matrix<Scalar>(2 * state.range() - 1));
  const Vector<Scalar> x = random_matrix<Scalar>(state.range());
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(a.matvec(x));
}
BENCHMARK(hankel_product<double>)->Arg(256)->Arg(8192)->Arg(500'000)->Apply(in_microseconds);
BENCHMARK(hankel_product<Complex>)->Arg(256)->Arg(8192)->Arg(500'000)->Apply(in_microseconds);

// Eight products, with channels or with a square image.
void multilevel_product(benchmark::State& state) {
  const Extents shape{state.range(0), state.range(1)};
  const bool is_image = shape[0] == shape[1];
  const Extents window{shape[0] / (is_image ? 2 : 4), is_image ? shape[1] / 2 : 1};
  const MultilevelHankel<double> a(random_matrix<double>(shape[0] * shape[1]), shape, window);
  const Matrix<double> x = random_matrix<double>(a.cols(), 8);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(a.matmat(x));
}
BENCHMARK(multilevel_product)->Args({512, 512})->Args({20'000, 32})->Apply(in_milliseconds);

// Two vectors against half a basis, on one thread.
template <bool WithEigen>
void projection(benchmark::State& state) {
  const Index n = state.range();
  detail::Context context({.workers = 1});
  Matrix<Complex> q = random_matrix<Complex>(n, n / 2);
  q /= static_cast<double>(n);
  Matrix<Complex> w = random_matrix<Complex>(n, 2);
  for ([[maybe_unused]] auto _ : state) {
    if constexpr (WithEigen) {
      for (auto column : w.colwise()) column -= q * (q.adjoint() * column);
    } else {
      detail::project_out<Complex, 2>(q, w, context);
    }
  }
  report_flops(state, 32 * q.size());
}
BENCHMARK(projection<false>)->Name("projection")->Arg(512)->Arg(4096)->Apply(in_milliseconds);
BENCHMARK(projection<true>)->Name("projection_eigen")->Arg(512)->Arg(4096)->Apply(in_milliseconds);

void complex_product(benchmark::State& state) {
  const Index n = state.range();
  detail::Context context;
  const Matrix<Complex> a = random_matrix<Complex>(n, n);
  Matrix<Complex> c = a;
  for ([[maybe_unused]] auto _ : state) {
    detail::add_product(c, 1, a, detail::LeftFactor::as_given, a, context);
  }
  report_flops(state, 6 * n * n * n);
}
BENCHMARK(complex_product)->Arg(1024)->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
