# The least versions are Debian 12's, the oldest that were tried.
function(wsnsim_require name found least)
  if(found VERSION_LESS least)
    message(FATAL_ERROR "wsnsim needs ${name} ${least} or newer, and found ${found}.")
  endif()
endfunction()

# A version in find_package() would also refuse a later major version of some libraries.
macro(wsnsim_find package least)
  find_package(${package} REQUIRED ${ARGN})
  wsnsim_require(${package} "${${package}_VERSION}" ${least})
endmacro()

macro(wsnsim_find_by_pkg_config package least)
  pkg_check_modules(${package} REQUIRED IMPORTED_TARGET ${package})
  wsnsim_require(${package} "${${package}_VERSION}" ${least})
endmacro()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  wsnsim_require(GCC ${CMAKE_CXX_COMPILER_VERSION} 12)
endif()

find_package(PkgConfig REQUIRED)
wsnsim_find(Boost 1.74 CONFIG COMPONENTS graph)
wsnsim_find(Eigen3 3.4 CONFIG)
wsnsim_find(fmt 9)
wsnsim_find(nlohmann_json 3.11)
wsnsim_find(spdlog 1.10)
wsnsim_find(tomlplusplus 3.3)
find_package(ZLIB 1.2 REQUIRED)
wsnsim_find_by_pkg_config(expat 2.5)
wsnsim_find_by_pkg_config(igraph 0.10)
wsnsim_find_by_pkg_config(libzip 1.7)
wsnsim_find_by_pkg_config(matio 1.5.23)
wsnsim_find_by_pkg_config(simgrid 3.32)
wsnsim_find_by_pkg_config(sqlite3 3.40)

# Header-only libraries without a usable package file on Debian.
foreach(header CLI/CLI.hpp Random123/philox.h Spectra/SymEigsSolver.h)
  string(MAKE_C_IDENTIFIER "${header}_DIR" variable)
  find_path(${variable} ${header} REQUIRED)
  include_directories(SYSTEM ${${variable}})
endforeach()
