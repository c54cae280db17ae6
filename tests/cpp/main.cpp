#include <exception>
#include <iostream>
#include <map>
#include <string>

#include "algorithms/test_bilinear.hpp"
#include "algorithms/test_cauchy.hpp"
#include "algorithms/test_divide.hpp"
#include "algorithms/test_durbin.hpp"
#include "algorithms/test_leading.hpp"
#include "algorithms/test_shifted.hpp"
#include "core/test_core.hpp"
#include "kernels/test_band.hpp"
#include "kernels/test_dense.hpp"
#include "kernels/test_tridiagonal.hpp"
#include "matrices/test_multilevel.hpp"
#include "signal/test_signal.hpp"
#include "solvers/test_interface.hpp"
#include "solvers/test_solve.hpp"

int main(int argc, char** argv) try {
  namespace tests = isodiag::tests;
  const std::map<std::string, void (*)()> suites{
      {"test_band", tests::test_band},
      {"test_bilinear", tests::test_bilinear},
      {"test_cauchy", tests::test_cauchy},
      {"test_core", tests::test_core},
      {"test_durbin", tests::test_durbin},
      {"test_interface", tests::test_interface},
      {"test_dense", tests::test_dense},
      {"test_tridiagonal", tests::test_tridiagonal},
      {"test_leading", tests::test_leading},
      {"test_signal", tests::test_signal},
      {"test_multilevel", tests::test_multilevel},
      {"test_solve", tests::test_solve},
      {"test_shifted", tests::test_shifted},
      {"test_divide", tests::test_divide},
  };
  for (const auto& [name, run] : suites) {
    if (argc < 2 || name == argv[1]) run();
  }
  std::cout << tests::checks << " checks, " << tests::failures << " failures\n";
  return tests::checks > 0 && tests::failures == 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << "unexpected exception: " << error.what() << "\n";
  return 1;
}
