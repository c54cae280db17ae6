# A user's project. With ISODIAG_SOURCE it adds that folder; otherwise it finds the package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

if(ISODIAG_SOURCE)
  add_subdirectory("${ISODIAG_SOURCE}" isodiag)
else()
  find_package(isodiag 0.1 REQUIRED)
endif()

add_executable(consumer main.cpp product.cpp)
target_link_libraries(consumer PRIVATE isodiag::isodiag)
target_compile_options(consumer PRIVATE -Wall -Wextra -Werror)
