# One program, whose argument picks a suite. It is one translation unit because the suites share
# most of their template instantiations.
add_executable(isodiag_tests main.cpp)
target_link_libraries(isodiag_tests PRIVATE isodiag::isodiag isodiag_flags)
# Eigen's assertions stay on, and light optimisation keeps the build short.
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  target_compile_options(isodiag_tests PRIVATE -UNDEBUG -O1)
endif()

file(GLOB suites CONFIGURE_DEPENDS test_*.hpp)
foreach(path IN LISTS suites)
  get_filename_component(suite "${path}" NAME_WE)
  add_test(NAME ${suite} COMMAND isodiag_tests ${suite})
endforeach()
