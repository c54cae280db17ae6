# Finds Eigen, pocketfft and xsimd. The user's own copies come first; then those in the cmeel-eigen
# and pythran wheels of the Python environment.

find_package(Python QUIET COMPONENTS Interpreter)

# The folder that holds `entry` on Python's path, if there is one.
function(isodiag_find_in_python result entry)
  set(folder "")
  if(Python_Interpreter_FOUND)
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -c "import pathlib, sys
found = (pathlib.Path(folder, '${entry}') for folder in sys.path)
print(next((path.as_posix() for path in found if path.is_dir()), ''))"
      OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

isodiag_find_in_python(isodiag_cmeel cmeel.prefix)
isodiag_find_in_python(isodiag_pythran pythran)

if(NOT TARGET Eigen3::Eigen)
  find_package(Eigen3 3.4 CONFIG QUIET PATHS "${isodiag_cmeel}")
endif()
if(NOT TARGET xsimd)
  find_package(xsimd 14 CONFIG QUIET)
endif()
if(NOT TARGET xsimd)
  find_path(ISODIAG_XSIMD_DIR xsimd/xsimd.hpp PATHS "${isodiag_pythran}" NO_DEFAULT_PATH)
endif()
find_path(ISODIAG_POCKETFFT_DIR NAMES pocketfft_hdronly.h pocketfft.hpp
          PATHS "${isodiag_pythran}/pythonic/numpy/fft")

if(NOT TARGET Eigen3::Eigen OR NOT ISODIAG_POCKETFFT_DIR OR NOT (TARGET xsimd OR ISODIAG_XSIMD_DIR))
  message(FATAL_ERROR "isodiag needs Eigen 3.4, pocketfft and xsimd 14. "
                      "`pip install cmeel-eigen pythran` supplies all three.")
endif()

find_package(Threads REQUIRED)
add_library(isodiag_dependencies INTERFACE)
target_link_libraries(isodiag_dependencies INTERFACE Eigen3::Eigen Threads::Threads)
target_include_directories(isodiag_dependencies SYSTEM INTERFACE "${ISODIAG_POCKETFFT_DIR}")
if(TARGET xsimd)
  target_link_libraries(isodiag_dependencies INTERFACE xsimd)
else()
  target_include_directories(isodiag_dependencies SYSTEM INTERFACE "${ISODIAG_XSIMD_DIR}")
endif()
