// One pass of Durbin's recursion, with a shift in each lane, on one thread.
#include <vector>

#include "inputs.hpp"
#include "isodiag/algorithms/durbin/shifted_toeplitz.hpp"

namespace isodiag::bench {
namespace {

// The arguments are the order, the Precision, and whether to solve a system as well.
template <class Scalar>
void durbin_pass(benchmark::State& state) {
  const Index n = state.range(0);
  const auto precision = static_cast<detail::Precision>(state.range(1));
  const Toeplitz<Scalar> a(random_matrix<Scalar>(n).col(0).eval());
  detail::Context context({.workers = 1});
  detail::ShiftedToeplitz<Scalar> t(a, context);
  const std::vector<double> shifts(detail::lane_count, 0.1);
  const Matrix<Scalar> right_sides = random_matrix<Scalar>(n, detail::lane_count);
  for ([[maybe_unused]] auto _ : state) {
    Matrix<Scalar> columns = right_sides;
    if (state.range(2) == 0) {
      benchmark::DoNotOptimize(t.count(shifts, precision, columns));
    } else {
      t.solve(shifts, precision, columns);
    }
  }
}
BENCHMARK(durbin_pass<double>)
    ->ArgsProduct({{512, 8192}, {0, 1, 2}, {0, 1}})
    ->Apply(in_milliseconds);
BENCHMARK(durbin_pass<Complex>)->ArgsProduct({{2048}, {0, 1}, {0, 1}})->Apply(in_milliseconds);

}  // namespace
}  // namespace isodiag::bench
