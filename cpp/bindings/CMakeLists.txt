# One module for each instruction set. The bindings are compiled once, and linked into all.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3 CONFIG REQUIRED)

# As one translation unit, so that pybind11 is parsed once.
add_library(isodiag_glue OBJECT calls.cpp checks.cpp eigenvectors.cpp matrices.cpp module.cpp
                                systems.cpp)
set_target_properties(isodiag_glue PROPERTIES UNITY_BUILD ON)
target_link_libraries(isodiag_glue PRIVATE isodiag_unit pybind11::module)
target_compile_definitions(
  isodiag_glue PRIVATE ISODIAG_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_glue PRIVATE $<$<CONFIG:Release>:-O1>)
endif()

# The signal tools have plain loops of their own, which need more optimisation.
add_library(isodiag_signal OBJECT signal.cpp)
target_link_libraries(isodiag_signal PRIVATE isodiag_unit pybind11::module)
# Before 3.13, Python takes bytes with their length as an argument only under this name.
target_compile_definitions(isodiag_signal PRIVATE PY_SSIZE_T_CLEAN)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_signal PRIVATE $<$<CONFIG:Release>:-O2>)
endif()

foreach(name IN LISTS isodiag_builds)
  # The linker keeps the first copy of an inline function, so the best optimised come first.
  pybind11_add_module(_core_${name} NO_EXTRAS $<TARGET_OBJECTS:isodiag_${name}>
                      $<TARGET_OBJECTS:isodiag_common> $<TARGET_OBJECTS:isodiag_signal>
                      $<TARGET_OBJECTS:isodiag_glue>)
  target_link_libraries(_core_${name} PRIVATE Threads::Threads)
  install(TARGETS _core_${name} DESTINATION isodiag)
endforeach()

python_add_library(_cpu MODULE WITH_SOABI cpu.cpp)
target_compile_features(_cpu PRIVATE cxx_std_20)
target_link_libraries(_cpu PRIVATE isodiag_flags)
install(TARGETS _cpu DESTINATION isodiag)
