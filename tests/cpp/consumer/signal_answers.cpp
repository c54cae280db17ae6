// Prints what each signal tool gives, for a comparison with Python: a name and numbers in each
// line.
#include <cmath>
#include <cstdio>
#include <isodiag/signal.hpp>
#include <limits>

namespace {

template <class Dense>
void print(const char* name, const Dense& numbers) {
  const auto* parts = reinterpret_cast<const double*>(numbers.data());
  std::printf("%s", name);
  for (std::size_t i = 0; i < numbers.size() * sizeof(*numbers.data()) / sizeof(double); ++i)
    std::printf(" %.17g", parts[i]);
  std::printf("\n");
}

}  // namespace

int main() {
  namespace signal = isodiag::signal;
  Eigen::VectorXd x(150);
  Eigen::MatrixXd table(120, 2);
  for (int t = 0; t < x.size(); ++t)
    x[t] = 500 + 3 * std::cos(0.3 * t) + std::sin(1.1 * t) + 0.05 * std::cos(1.0 * t * t);
  for (int t = 0; t < table.rows(); ++t) {
    for (int c = 0; c < 2; ++c) {
      table(t, c) = std::exp(-0.02 * t) * (3 * std::cos(0.4 * t + c) + std::sin(0.9 * t - 2 * c)) +
                    0.01 * std::cos((1.0 + c) * t * t);
    }
  }
  const Eigen::VectorXd flat = table.transpose().reshaped();
  const signal::Window patch{{20, 12}, {8, 5}};
  print("x", x);
  print("table", flat);

  const auto parts = signal::ssa(x, 5);
  print("values", parts.singular_values);
  print("shares", parts.variance_share());
  print("group", parts.reconstruct({1, 2}));
  print("components", parts.components());
  print("wcorr", parts.wcorr());
  std::vector<double> numbers;
  for (const auto& group : parts.groups()) numbers.push_back(static_cast<double>(group[0]));
  print("first_members", numbers);
  print("recurrent", parts.forecast(7).values);
  print("vector", signal::mssa(table, 4, 30).forecast(7, {}, signal::Forecast::vector).values);

  const auto fit = signal::esprit(x, 5, 50, 0.5);
  print("frequencies", fit.frequencies());
  print("dampings", fit.dampings());
  print("amplitudes", fit.amplitudes());
  print("model", fit.model({0, 4}));
  print("wavenumbers", signal::esprit(flat, 2, patch).frequencies());

  print("passes", signal::cadzow(flat, 2, patch, {.iterations = 3}).values);
  print("denoised", signal::cadzow(x, 5, 40).values);
  print("errors", fit.errors().frequencies);
  print("high", parts.forecast_interval(7).high);
  const auto chosen = static_cast<double>(signal::ssa(x).choice.count);

  Eigen::VectorXd pushes(150);
  Eigen::VectorXd moved(150);
  for (int t = 0; t < pushes.size(); ++t) {
    pushes[t] = std::cos(1.0 * t * t);
    moved[t] = pushes[t] + (t > 0 ? moved[t - 1] / 2 : 0);
  }
  print("simulated", signal::identify(pushes, moved).simulate(x));

  x.segment(63, 7).setConstant(std::numeric_limits<double>::quiet_NaN());
  print("filled", signal::fill_gaps(x, 5).values);

  std::vector<Eigen::MatrixXd> markov;
  for (const auto row : table.rowwise()) markov.emplace_back(row.transpose());
  const auto realized = signal::era(markov, 4, {}, 0.5);
  print("responses", realized.impulse_response(9)[8]);
  print("era_frequencies", realized.frequencies());

  const auto identified = signal::ssi(table, 4, 10);
  print("covariances", identified.covariances);
  print("ssi_dampings", identified.damping_ratios());
  print("reduced", identified.reduced(2).frequencies());
  numbers.clear();
  for (const signal::OrderMode& mode : identified.stabilization())
    numbers.push_back(mode.frequency);
  print("stabilization", numbers);
  numbers.clear();
  for (const signal::Mode& mode : realized.modes()) numbers.push_back(mode.frequency);
  print("modes", numbers);
  print("chosen",
        std::vector{chosen, 1.0 * signal::era(markov).order(), 1.0 * signal::ssi(table).order()});
}
