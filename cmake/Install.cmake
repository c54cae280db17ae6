# Installs the headers, the CMake package, and copies of the third-party headers that they need. The
# wheel holds the same tree inside the Python package.

if(POLICY CMP0177)
  cmake_policy(SET CMP0177 NEW) # Destinations are normalised.
endif()

if(ISODIAG_PYTHON)
  set(prefix isodiag)
else()
  set(prefix .)
endif()

install(DIRECTORY cpp/include DESTINATION ${prefix})
install(FILES LICENSE THIRD_PARTY_NOTICES.md DESTINATION ${prefix}/share/isodiag)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(isodiagConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES cmake/isodiagConfig.cmake cmake/Dependencies.cmake
              "${PROJECT_BINARY_DIR}/isodiagConfigVersion.cmake"
        DESTINATION ${prefix}/share/cmake/isodiag)

set(folders ${isodiag_dependency_folders})
find_path(eigen Eigen/Core PATHS ${folders} NO_DEFAULT_PATH NO_CACHE REQUIRED)
find_path(xsimd xsimd/xsimd.hpp PATHS ${folders} NO_DEFAULT_PATH NO_CACHE REQUIRED)
find_file(pocketfft NAMES pocketfft_hdronly.h pocketfft.hpp PATHS "${ISODIAG_POCKETFFT_DIR}"
          NO_DEFAULT_PATH NO_CACHE REQUIRED)

set(bundle ${prefix}/share/isodiag/third-party)
install(DIRECTORY "${eigen}/Eigen" DESTINATION ${bundle}/eigen)
install(DIRECTORY "${xsimd}/xsimd" DESTINATION ${bundle}/xsimd FILES_MATCHING PATTERN "*.hpp")
install(FILES "${pocketfft}" DESTINATION ${bundle}/pocketfft)
