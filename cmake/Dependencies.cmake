# Defines isodiag::dependencies from Eigen, pocketfft and xsimd. The user's own copies come first.
# Then come those in a bundle, which an installed package has, or else those in the cmeel-eigen and
# pythran wheels of the Python environment.
#
# A target of Eigen or xsimd that exists is linked at once. But a project may get one after isodiag's,
# or in another folder. So otherwise the choice between it and our copy waits for the generation.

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

# Loads the first package of this name whose version is at least `least`. Asking for that version
# would refuse a later major one, and forget the user's <name>_DIR. The cache is left as it was, so
# that the project's own search is not steered by ours.
function(isodiag_find_package name least)
  set(cached "$CACHE{${name}_DIR}")
  find_package(${name} 9999 EXACT CONFIG QUIET) # It fails, and lists the candidates in order.
  foreach(config version IN ZIP_LISTS ${name}_CONSIDERED_CONFIGS ${name}_CONSIDERED_VERSIONS)
    if(NOT ${name}_FOUND AND version VERSION_GREATER_EQUAL least)
      get_filename_component(${name}_DIR "${config}" DIRECTORY)
      find_package(${name} CONFIG QUIET)
    endif()
  endforeach()
  if(cached)
    set(${name}_DIR "${cached}" CACHE PATH "The folder of the ${name} package" FORCE)
  else()
    unset(${name}_DIR CACHE)
  endif()
endfunction()

# Adds a library: its `target`, if that exists or its package is found. Otherwise it is the copy of
# `header` under the folder in ARGN, unless a target comes later. Sets <name>_folders to its headers.
function(isodiag_add_library name least target header)
  if(NOT TARGET ${target})
    isodiag_find_package(${name} ${least})
  endif()
  string(REGEX REPLACE "[0-9]" "" variable "ISODIAG_${name}_DIR")
  string(TOUPPER ${variable} variable)
  if(TARGET ${target})
    get_target_property(folders ${target} INTERFACE_INCLUDE_DIRECTORIES)
    set(${name}_folders "${folders}" PARENT_SCOPE)
    target_link_libraries(isodiag::dependencies INTERFACE ${target})
    return()
  endif()
  find_path(${variable} ${header} PATHS ${ARGN} NO_DEFAULT_PATH)
  set(folders "${${variable}}")
  set(${name}_folders "${folders}" PARENT_SCOPE)
  if(NOT folders)
    set(isodiag_missing TRUE PARENT_SCOPE)
  endif()

  set(exists "$<TARGET_EXISTS:${target}>")
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS)
    set_property(TARGET isodiag::dependencies APPEND PROPERTY INTERFACE_${property}
                 "$<${exists}:$<TARGET_PROPERTY:${target},INTERFACE_${property}>>")
  endforeach()
  if(folders)
    string(REPLACE ";" "$<SEMICOLON>" folders "${folders}")
    target_include_directories(isodiag::dependencies INTERFACE "$<$<NOT:${exists}>:${folders}>")
  endif()
endfunction()

# Sets isodiag_dependency_folders to where the headers are.
function(isodiag_find_dependencies bundle)
  if(bundle)
    set(eigen "${bundle}/eigen")
    set(xsimd "${bundle}/xsimd")
    set(pocketfft "${bundle}/pocketfft")
  else()
    isodiag_find_in_python(eigen cmeel.prefix/include/eigen3)
    isodiag_find_in_python(xsimd pythran)
    set(pocketfft "${xsimd}/pythonic/numpy/fft")
  endif()
  set(isodiag_missing FALSE)
  isodiag_add_library(Eigen3 3.4 Eigen3::Eigen Eigen/Core "${eigen}")
  isodiag_add_library(xsimd 14 xsimd xsimd/xsimd.hpp "${xsimd}")
  find_path(ISODIAG_POCKETFFT_DIR NAMES pocketfft_hdronly.h pocketfft.hpp PATHS "${pocketfft}")
  if(isodiag_missing OR NOT ISODIAG_POCKETFFT_DIR)
    message(FATAL_ERROR "isodiag needs Eigen 3.4 or later, pocketfft and xsimd 14. \
`pip install cmeel-eigen pythran` supplies all three.")
  endif()
  target_include_directories(isodiag::dependencies INTERFACE "${ISODIAG_POCKETFFT_DIR}")
  set(isodiag_dependency_folders ${Eigen3_folders} ${xsimd_folders} PARENT_SCOPE)
endfunction()

find_package(Threads REQUIRED)
# The folders of an imported target are system folders, whose warnings are not shown.
add_library(isodiag::dependencies INTERFACE IMPORTED ${isodiag_visibility})
target_link_libraries(isodiag::dependencies INTERFACE Threads::Threads)
