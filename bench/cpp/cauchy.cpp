// The stages of the Cauchy route on Gaussian data: the share of the time and the Gflop/s of each,
// beside the rate of a matrix product on the same threads.
#include <chrono>
#include <map>
#include <string>
#include <utility>

#include "inputs.hpp"
#include "isodiag/algorithms/cauchy/spectrum.hpp"
#include "isodiag/kernels/dense/tall_products.hpp"

namespace isodiag::bench {
namespace {

// Evaluates the entries that the compression needs, and nothing else.
template <class Scalar>
void fill_entries(const detail::CauchyMatrix<Scalar>& matrix, detail::Context& context) {
  constexpr Index tile = 96;
  context.for_pieces(matrix.rows(), tile, [&](Index col, Index width) {
    detail::PlaneStorage<Scalar> block(tile, tile);
    for (Index row = 0; row < col; row += tile) matrix.fill(block.view(), row, tile, col, width);
    benchmark::DoNotOptimize(block);
  });
}

template <class Scalar>
void cauchy_stages(benchmark::State& state) {
  using namespace detail;
  using Clock = std::chrono::steady_clock;
  const Index n = state.range();
  const auto a = Hankel<Scalar>::from_series(random_matrix<Scalar>(2 * n - 1));
  std::map<std::string, double> seconds;
  Context context;
  for ([[maybe_unused]] auto _ : state) {
    Clock::time_point start = Clock::now();
    const auto finish = [&](const char* stage) {
      const Clock::time_point before = std::exchange(start, Clock::now());
      seconds[stage] += std::chrono::duration<double>(start - before).count();
    };
    const CauchyProblem problem(a, context);
    const CauchyKernel kernel(problem.series, n, context);
    const CauchyMatrix<Scalar> matrix(kernel, natural_basis<Scalar>);
    fill_entries(matrix, context);
    finish("entries");
    Halves<Scalar> halves = compress_adaptively(
        guess_rank(matrix, problem.allowed, context), context,
        [&](Index rank) { return two_ended_generators(matrix, rank, problem.allowed, context); });
    finish("compression");
    BandMatrix<Scalar> band = quasiseparable_to_band(std::move(halves), context);
    finish("chase");
    band = narrowed(std::move(band), context);
    finish("band");
    if constexpr (is_complex<Scalar>) {
      benchmark::DoNotOptimize(symmetric_singular_values(std::move(band), 0, context));
    } else {
      const Diagonals k = band_to_tridiagonal(std::move(band), context);
      benchmark::DoNotOptimize(reduced_eigenvalues(k.diagonal, k.offdiagonal, context));
    }
    finish("narrow");
  }

  seconds["compression"] -= seconds["entries"];
  double total = 0;
  for (const auto& [stage, time] : seconds) total += time;
  for (const auto& [stage, time] : seconds) state.counters[stage + "%"] = 100 * time / total;
  // An entry takes about 30 operations, or 60 with cosines and sines.
  const auto rank = static_cast<double>(context.info().rank);
  const double unit = rank * parts<Scalar> * parts<Scalar>;
  const std::map<std::string, double> operations{{"entries", is_complex<Scalar> ? 15 : 30},
                                                 {"compression", 2 * unit},
                                                 {"chase", 4.5 * unit},
                                                 {"band", 6 * unit}};
  for (const auto& [stage, count] : operations) {
    state.counters[stage + "_Gflops"] =
        1e-9 * count * static_cast<double>(n * n * state.iterations()) / seconds[stage];
  }
  state.counters["rank"] = rank;
}
BENCHMARK(cauchy_stages<double>)->Arg(8192)->Iterations(2)->Apply(in_milliseconds);
BENCHMARK(cauchy_stages<Complex>)->Arg(4096)->Iterations(2)->Apply(in_milliseconds);

void cauchy_matrix_product_rate(benchmark::State& state) {
  Matrix<double> q = random_matrix<double>(3072, 768);
  const Matrix<double> x = random_matrix<double>(768, 768) / 16;
  detail::Context context;
  for ([[maybe_unused]] auto _ : state) detail::recombine_columns<double>(q, x, context);
  report_flops(state, 2 * q.rows() * x.size());
}
BENCHMARK(cauchy_matrix_product_rate)->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
