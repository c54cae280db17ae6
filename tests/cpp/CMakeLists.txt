# One program, whose argument picks a suite. It is one translation unit because the suites share
# most of their template instantiations.
add_executable(isodiag_tests main.cpp)
target_link_libraries(isodiag_tests PRIVATE isodiag::isodiag isodiag_flags)
# Eigen's assertions stay on, and light optimisation keeps the build short.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_tests PRIVATE -UNDEBUG -O1)
endif()
# Wider vectors have more edge cases. The Python tests cover the narrower ones.
include(CheckCXXSourceRuns)
check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx2\"); }" ISODIAG_RUNS_AVX2)
check_cxx_source_runs("int main() { return !__builtin_cpu_supports(\"avx512bw\"); }"
                      ISODIAG_RUNS_AVX512)
if(ISODIAG_HAS_X86_64_V4 AND ISODIAG_RUNS_AVX512)
  target_compile_options(isodiag_tests PRIVATE -march=x86-64-v4 ${isodiag_avx512_warnings})
elseif(ISODIAG_HAS_X86_64_V3 AND ISODIAG_RUNS_AVX2)
  target_compile_options(isodiag_tests PRIVATE -march=x86-64-v3)
endif()

file(GLOB suites CONFIGURE_DEPENDS test_*.hpp)
foreach(path IN LISTS suites)
  get_filename_component(suite "${path}" NAME_WE)
  add_test(NAME ${suite} COMMAND isodiag_tests ${suite})
endforeach()

# On request: every header alone.
if(NOT CMAKE_UNITY_BUILD)
  set(include "${PROJECT_SOURCE_DIR}/cpp/include")
  file(GLOB_RECURSE headers RELATIVE "${include}" "${include}/*.hpp")
  add_library(isodiag_headers OBJECT EXCLUDE_FROM_ALL)
  foreach(header IN LISTS headers)
    set(source "${CMAKE_CURRENT_BINARY_DIR}/${header}.cpp")
    file(CONFIGURE OUTPUT "${source}" CONTENT "#include <${header}>\n")
    target_sources(isodiag_headers PRIVATE "${source}")
  endforeach()
  target_link_libraries(isodiag_headers PRIVATE isodiag::isodiag isodiag_flags)
  target_compile_options(isodiag_headers PRIVATE -fsyntax-only)
endif()
