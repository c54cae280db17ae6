find_package(benchmark CONFIG QUIET)
if(NOT benchmark_FOUND)
  message(WARNING "Google Benchmark was not found (Debian: libbenchmark-dev); "
                  "the microbenchmarks are left out.")
  return()
endif()

option(ISODIAG_BENCHMARKS_TUNED "Build the microbenchmarks for this processor" ${ISODIAG_HAS_X86_64_V3})

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(isodiag_bench ${sources})
target_link_libraries(isodiag_bench PRIVATE isodiag::isodiag isodiag_flags benchmark::benchmark_main)
if(ISODIAG_BENCHMARKS_TUNED)
  target_compile_options(isodiag_bench PRIVATE -march=native ${isodiag_avx512_warnings})
endif()
