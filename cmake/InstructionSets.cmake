# Sets isodiag_builds to the instruction sets that are compiled, and isodiag_native to the best one that
# this processor runs. Each has its compiler options in isodiag_flags_<name>.
include(CheckCXXCompilerFlag)
include(CheckCXXSourceRuns)

set(isodiag_flags_baseline "")
set(isodiag_flags_x86_64_v3 -march=x86-64-v3)
# GCC 12 warns of the undefined values in its own AVX-512 intrinsics.
set(isodiag_avx512_warnings "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
set(isodiag_flags_x86_64_v4 -march=x86-64-v4 ${isodiag_avx512_warnings})

set(isodiag_builds baseline)
set(isodiag_native baseline)
foreach(level 3 4)
  check_cxx_compiler_flag(-march=x86-64-v${level} ISODIAG_HAS_X86_64_V${level})
  if(NOT ISODIAG_HAS_X86_64_V${level})
    break()
  endif()
  list(APPEND isodiag_builds x86_64_v${level})
  if(NOT CMAKE_CROSSCOMPILING)
    check_cxx_source_runs(
      "#include \"${PROJECT_SOURCE_DIR}/cpp/bindings/cpu.hpp\"
       int main() { return isodiag::bindings::x86_64_level() < ${level}; }"
      ISODIAG_RUNS_X86_64_V${level})
  endif()
  if(ISODIAG_RUNS_X86_64_V${level})
    set(isodiag_native x86_64_v${level})
  endif()
endforeach()

if(NOT ISODIAG_ALL_INSTRUCTION_SETS AND NOT CMAKE_CROSSCOMPILING)
  set(isodiag_builds ${isodiag_native})
  # A cluster's login node often has AVX-512 where its other nodes do not.
  if(isodiag_native STREQUAL x86_64_v4)
    list(APPEND isodiag_builds x86_64_v3)
  endif()
endif()
