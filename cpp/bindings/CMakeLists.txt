find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 3 CONFIG REQUIRED)

set(sources hermitian.cpp singular.cpp general.cpp matrices.cpp module.cpp)

# One module for each instruction set. Hidden symbols keep their copies of a function apart.
function(isodiag_add_core name)
  pybind11_add_module(${name} NO_EXTRAS ${sources})
  target_link_libraries(${name} PRIVATE isodiag::isodiag isodiag_flags)
  target_compile_options(${name} PRIVATE ${ARGN})
  target_compile_definitions(
    ${name} PRIVATE ISODIAG_MODULE=${name}
                    ISODIAG_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
  # As one translation unit, the sources compile their common templates once.
  set_target_properties(${name} PROPERTIES VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD ON)
  install(TARGETS ${name} DESTINATION isodiag)
endfunction()

isodiag_add_core(_core_baseline)
if(ISODIAG_HAS_X86_64_V3)
  isodiag_add_core(_core_x86_64_v3 -march=x86-64-v3)
endif()

python_add_library(_cpu MODULE WITH_SOABI cpu.cpp)
target_compile_features(_cpu PRIVATE cxx_std_20)
target_link_libraries(_cpu PRIVATE isodiag_flags)
install(TARGETS _cpu DESTINATION isodiag)
