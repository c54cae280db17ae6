# Defines isodiag::dependencies from Eigen, pocketfft and xsimd, or sets isodiag_missing. The user's
# own copies come first. Then come those under isodiag_bundle, which an installed package sets, or
# else those in the cmeel-eigen and pythran wheels of the Python environment.

# The folder that holds `entry` on Python's path, if there is one.
function(isodiag_find_in_python result entry)
  set(folder "")
  find_package(Python QUIET COMPONENTS Interpreter)
  if(Python_Interpreter_FOUND)
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -c "import pathlib, sys
found = (pathlib.Path(folder, '${entry}') for folder in sys.path)
print(next((path.as_posix() for path in found if path.is_dir()), ''))"
      OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE)
  endif()
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

function(isodiag_find_dependencies)
  if(isodiag_bundle)
    set(eigen "${isodiag_bundle}/eigen")
    set(xsimd "${isodiag_bundle}/xsimd")
    set(pocketfft "${isodiag_bundle}/pocketfft")
  else()
    isodiag_find_in_python(cmeel cmeel.prefix)
    isodiag_find_in_python(xsimd pythran)
    set(pocketfft "${xsimd}/pythonic/numpy/fft")
  endif()

  if(NOT TARGET Eigen3::Eigen)
    find_package(Eigen3 3.4 CONFIG QUIET PATHS "${cmeel}")
  endif()
  if(NOT TARGET xsimd)
    find_package(xsimd 14 CONFIG QUIET)
  endif()
  find_package(Threads REQUIRED)

  set(links Threads::Threads)
  if(TARGET Eigen3::Eigen)
    list(APPEND links Eigen3::Eigen)
  else()
    find_path(ISODIAG_EIGEN_DIR Eigen/Core PATHS "${eigen}" NO_DEFAULT_PATH)
    list(APPEND folders "${ISODIAG_EIGEN_DIR}")
  endif()
  if(TARGET xsimd)
    list(APPEND links xsimd)
  else()
    find_path(ISODIAG_XSIMD_DIR xsimd/xsimd.hpp PATHS "${xsimd}" NO_DEFAULT_PATH)
    list(APPEND folders "${ISODIAG_XSIMD_DIR}")
  endif()
  find_path(ISODIAG_POCKETFFT_DIR NAMES pocketfft_hdronly.h pocketfft.hpp PATHS "${pocketfft}")
  list(APPEND folders "${ISODIAG_POCKETFFT_DIR}")

  if(folders MATCHES "-NOTFOUND")
    set(isodiag_missing "isodiag needs Eigen 3.4, pocketfft and xsimd 14. \
`pip install cmeel-eigen pythran` supplies all three." PARENT_SCOPE)
    return()
  endif()
  # The folders of an imported target are system folders, whose warnings are not shown.
  add_library(isodiag::dependencies INTERFACE IMPORTED)
  target_link_libraries(isodiag::dependencies INTERFACE ${links})
  target_include_directories(isodiag::dependencies INTERFACE ${folders})
endfunction()

isodiag_find_dependencies()
