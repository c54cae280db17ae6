# find_package(isodiag) defines isodiag::isodiag. This file lies in <prefix>/share/cmake/isodiag.

if(TARGET isodiag::isodiag)
  return()
endif()

get_filename_component(isodiag_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(isodiag_bundle "${isodiag_prefix}/share/isodiag/third-party")
include("${CMAKE_CURRENT_LIST_DIR}/Dependencies.cmake")
if(isodiag_missing)
  set(isodiag_FOUND FALSE)
  set(isodiag_NOT_FOUND_MESSAGE "${isodiag_missing}")
  return()
endif()

add_library(isodiag::isodiag INTERFACE IMPORTED)
target_include_directories(isodiag::isodiag INTERFACE "${isodiag_prefix}/include")
target_compile_features(isodiag::isodiag INTERFACE cxx_std_20)
target_link_libraries(isodiag::isodiag INTERFACE isodiag::dependencies)
