cmake_minimum_required(VERSION 3.21)

file(STRINGS cpp/include/isodiag/version.hpp isodiag_version REGEX "define ISODIAG_VERSION")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" isodiag_version "${isodiag_version}")
project(isodiag VERSION ${isodiag_version} LANGUAGES CXX)

option(ISODIAG_PYTHON "Build the Python extension modules" OFF)
option(ISODIAG_TESTS "Build the C++ tests" OFF)
option(ISODIAG_BENCHMARKS "Build the microbenchmarks (needs Google Benchmark)" OFF)
option(ISODIAG_ALL_INSTRUCTION_SETS "Build for any processor of this family, not for this one" OFF)
option(ISODIAG_TESTS_HEADER_ONLY "Compile the C++ tests from the headers alone, with assertions" OFF)
option(ISODIAG_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

set(isodiag_visibility GLOBAL) # Of the dependencies, which may be completed from the top folder.
include(cmake/Dependencies.cmake)
if(PROJECT_IS_TOP_LEVEL)
  isodiag_find_dependencies("")
else()
  # Last of all, so that the project's own search for Eigen is not forestalled by ours.
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL isodiag_find_dependencies "")
endif()

add_library(isodiag INTERFACE)
add_library(isodiag::isodiag ALIAS isodiag)
target_include_directories(isodiag INTERFACE "${PROJECT_SOURCE_DIR}/cpp/include")
target_compile_features(isodiag INTERFACE cxx_std_20)
target_link_libraries(isodiag INTERFACE isodiag::dependencies)

# The flags of the project's own programs.
add_library(isodiag_flags INTERFACE)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_flags INTERFACE -Wall -Wextra -Wshadow -ffp-contract=fast
                         -fno-math-errno $<$<BOOL:${ISODIAG_WERROR}>:-Werror>)
endif()

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()
if(NOT ISODIAG_PYTHON AND NOT ISODIAG_TESTS AND NOT ISODIAG_BENCHMARKS)
  return()
endif()

include(cmake/InstructionSets.cmake)
find_program(ISODIAG_CCACHE ccache)
if(ISODIAG_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # pip builds in a new temporary folder each time.
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CMAKE_COMMAND}" -E env CCACHE_NOHASHDIR=1
                                  "CCACHE_BASEDIR=${PROJECT_BINARY_DIR}" "${ISODIAG_CCACHE}")
endif()
# Hidden symbols keep the modules' copies of a function apart.
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# From the headers alone the tests are the longest unit, so they start first.
if(ISODIAG_TESTS)
  enable_testing()
  add_subdirectory(tests/cpp)
endif()
if(ISODIAG_PYTHON)
  add_subdirectory(cpp/units)
  add_subdirectory(cpp/bindings)
endif()
if(ISODIAG_BENCHMARKS)
  add_subdirectory(bench/cpp)
endif()
