# The library as compiled objects, for the Python modules and the C++ tests. Four large units parse
# the headers four times. Three have SIMD loops, and are compiled for each instruction set.

# Objects of different instruction sets pass Eigen's matrices to each other, so they must agree on their
# alignment.
add_library(isodiag_unit INTERFACE)
target_link_libraries(isodiag_unit INTERFACE isodiag::isodiag isodiag_flags)
target_compile_definitions(isodiag_unit INTERFACE ISODIAG_SEPARATE EIGEN_MAX_ALIGN_BYTES=64
                                                  EIGEN_MAX_STATIC_ALIGN_BYTES=64)
# Eigen would put temporaries of up to 128 kB on the stack. One that cannot grow, in a small thread or
# at the limit of the address space, kills the process, whereas the heap gives a MemoryError.
target_compile_definitions(isodiag_unit INTERFACE EIGEN_STACK_ALLOCATION_LIMIT=8192)

foreach(name IN LISTS isodiag_builds)
  add_library(isodiag_${name} OBJECT methods.cpp kernels.cpp systems.cpp)
  target_link_libraries(isodiag_${name} PRIVATE isodiag_unit)
  target_compile_options(isodiag_${name} PRIVATE ${isodiag_flags_${name}})
endforeach()

add_library(isodiag_common OBJECT common.cpp)
target_link_libraries(isodiag_common PRIVATE isodiag_unit)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_common PRIVATE $<$<CONFIG:Release>:-O2>)
endif()
