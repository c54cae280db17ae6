# One module for each instruction set. The units with SIMD loops are compiled for each. All others
# are compiled once, for the baseline, and linked into all.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3 CONFIG REQUIRED)

set(tuned units/dense.cpp units/tridiagonal.cpp units/band.cpp)
set(common units/core.cpp units/signal.cpp)

# Each method is a unit of its own, and a new one needs no entry here.
set(include "${PROJECT_SOURCE_DIR}/cpp/include")
file(GLOB methods CONFIGURE_DEPENDS RELATIVE "${include}" "${include}/isodiag/*/*_run.hpp")
foreach(header IN LISTS methods)
  get_filename_component(name "${header}" NAME_WE)
  set(unit "${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp")
  file(CONFIGURE OUTPUT "${unit}" CONTENT "#define ISODIAG_INSTANTIATE\n#include <${header}>\n")
  file(STRINGS "${include}/${header}" is_common REGEX "^ISODIAG_METHOD_WITHOUT_SIMD")
  if(is_common)
    list(APPEND common "${unit}")
  else()
    list(APPEND tuned "${unit}")
  endif()
endforeach()

# Objects of different instruction sets pass Eigen's matrices to each other, so they must agree on their
# alignment. Hidden symbols keep the modules' copies of a function apart.
add_library(isodiag_unit INTERFACE)
target_link_libraries(isodiag_unit INTERFACE isodiag::isodiag isodiag_flags)
target_compile_definitions(isodiag_unit INTERFACE ISODIAG_SEPARATE EIGEN_MAX_ALIGN_BYTES=64
                                                  EIGEN_MAX_STATIC_ALIGN_BYTES=64)
# Eigen would put temporaries of up to 128 kB on the stack. One that cannot grow, in a small thread or
# at the limit of the address space, kills the process, whereas the heap gives a MemoryError.
target_compile_definitions(isodiag_unit INTERFACE EIGEN_STACK_ALLOCATION_LIMIT=8192)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)

# What every unit parses first. Where the units are joined for the linter, it is of no use.
function(isodiag_precompile target)
  if(NOT CMAKE_UNITY_BUILD)
    target_precompile_headers(${target} PRIVATE <isodiag/core/simd.hpp> <isodiag/core/options.hpp>
                              <chrono> <condition_variable> <thread> <variant>)
  endif()
endfunction()

add_library(isodiag_common OBJECT ${common})
isodiag_precompile(isodiag_common)
target_link_libraries(isodiag_common PRIVATE isodiag_unit)
# As one translation unit, so that pybind11 is parsed once.
add_library(isodiag_glue OBJECT calls.cpp eigenvectors.cpp matrices.cpp module.cpp signal.cpp)
set_target_properties(isodiag_glue PROPERTIES UNITY_BUILD ON)
target_link_libraries(isodiag_glue PRIVATE isodiag_unit pybind11::module)
target_compile_definitions(
  isodiag_glue PRIVATE ISODIAG_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_common PRIVATE $<$<CONFIG:Release>:-O2>)
  target_compile_options(isodiag_glue PRIVATE $<$<CONFIG:Release>:-O1>)
endif()

function(isodiag_add_core name)
  add_library(${name}_kernels OBJECT ${tuned})
  isodiag_precompile(${name}_kernels)
  target_link_libraries(${name}_kernels PRIVATE isodiag_unit)
  target_compile_options(${name}_kernels PRIVATE ${ARGN})
  # The linker keeps the first copy of an inline function, so the best optimised come first.
  pybind11_add_module(${name} NO_EXTRAS $<TARGET_OBJECTS:${name}_kernels>
                      $<TARGET_OBJECTS:isodiag_common> $<TARGET_OBJECTS:isodiag_glue>)
  target_link_libraries(${name} PRIVATE Threads::Threads)
  install(TARGETS ${name} DESTINATION isodiag)
endfunction()

isodiag_add_core(_core_baseline)
if(ISODIAG_HAS_X86_64_V3)
  isodiag_add_core(_core_x86_64_v3 -march=x86-64-v3)
endif()
if(ISODIAG_HAS_X86_64_V4)
  isodiag_add_core(_core_x86_64_v4 -march=x86-64-v4 ${isodiag_avx512_warnings})
endif()

python_add_library(_cpu MODULE WITH_SOABI cpu.cpp)
target_compile_features(_cpu PRIVATE cxx_std_20)
target_link_libraries(_cpu PRIVATE isodiag_flags)
install(TARGETS _cpu DESTINATION isodiag)
