#include <exception>
#include <iostream>
#include <map>
#include <string>

#include "test_band.hpp"
#include "test_bilinear.hpp"
#include "test_cauchy.hpp"
#include "test_core.hpp"
#include "test_divide.hpp"
#include "test_durbin.hpp"
#include "test_interface.hpp"
#include "test_kernels.hpp"
#include "test_leading.hpp"
#include "test_multilevel.hpp"
#include "test_signal.hpp"
#include "test_tridiagonal.hpp"

int main(int argc, char** argv) try {
  namespace tests = isodiag::tests;
  const std::map<std::string, void (*)()> suites{
      {"test_band", tests::test_band},
      {"test_bilinear", tests::test_bilinear},
      {"test_cauchy", tests::test_cauchy},
      {"test_core", tests::test_core},
      {"test_durbin", tests::test_durbin},
      {"test_interface", tests::test_interface},
      {"test_kernels", tests::test_kernels},
      {"test_tridiagonal", tests::test_tridiagonal},
      {"test_leading", tests::test_leading},
      {"test_signal", tests::test_signal},
      {"test_multilevel", tests::test_multilevel},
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
