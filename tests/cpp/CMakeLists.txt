# One program, whose argument picks a suite. It is one translation unit because the suites share
# most of their template instantiations.
add_executable(isodiag_tests main.cpp)
target_include_directories(isodiag_tests PRIVATE .)
# Wider vectors have more edge cases. The Python tests cover the narrower ones.
target_compile_options(isodiag_tests PRIVATE ${isodiag_flags_${isodiag_native}})
if(ISODIAG_PYTHON AND NOT ISODIAG_TESTS_HEADER_ONLY)
  target_sources(isodiag_tests PRIVATE $<TARGET_OBJECTS:isodiag_${isodiag_native}>
                                       $<TARGET_OBJECTS:isodiag_common>)
  target_link_libraries(isodiag_tests PRIVATE isodiag_unit)
else()
  target_link_libraries(isodiag_tests PRIVATE isodiag::isodiag isodiag_flags)
endif()
# Eigen's assertions stay on, and light optimisation keeps the build short.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_tests PRIVATE -UNDEBUG -O1)
endif()

file(GLOB suites CONFIGURE_DEPENDS */test_*.hpp)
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
