# find_package(isodiag) defines isodiag::isodiag. This file lies in <prefix>/share/cmake/isodiag.

if(TARGET isodiag::isodiag)
  return()
endif()

get_filename_component(isodiag_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
include("${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake")
# Last in this folder, so that the project's own search for Eigen is not forestalled by ours.
cmake_language(EVAL CODE "cmake_language(DEFER CALL isodiag_find_dependencies
                                         [==[${isodiag_prefix}/share/isodiag/third-party]==])")

add_library(isodiag::isodiag INTERFACE IMPORTED)
target_include_directories(isodiag::isodiag INTERFACE "${isodiag_prefix}/include")
target_compile_features(isodiag::isodiag INTERFACE cxx_std_20)
target_link_libraries(isodiag::isodiag INTERFACE isodiag::dependencies)
