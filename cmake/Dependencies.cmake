# Makes the target dalpce_dependencies. All that is missing is named in one message.
find_package(PkgConfig QUIET)
find_package(Threads REQUIRED)
include(CheckLibraryExists)
set(dalpce_missing "")

# Makes the target found::NAME for a library and its header. A cluster's modules may have no
# pkg-config files, and may only set the compiler's search paths, so those are searched too. The
# cache variables NAME_LIBRARY and NAME_INCLUDE_DIR override the search.
function(dalpce_find name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADER;SUBFOLDER;PACKAGE" "LIBRARIES;PKG_CONFIG")
  if(PKG_CONFIG_FOUND AND arg_PKG_CONFIG)
    pkg_search_module(PC_${name} QUIET ${arg_PKG_CONFIG})
  endif()
  set(complete TRUE)
  add_library(found::${name} INTERFACE IMPORTED GLOBAL)
  if(arg_LIBRARIES)
    find_library(${name}_LIBRARY NAMES ${arg_LIBRARIES} NAMES_PER_DIR
      HINTS ENV LIBRARY_PATH ENV LD_LIBRARY_PATH ${PC_${name}_LIBRARY_DIRS})
    if(${name}_LIBRARY)
      target_link_libraries(found::${name} INTERFACE ${${name}_LIBRARY})
      get_filename_component(beside ${${name}_LIBRARY}/../../include ABSOLUTE)
    else()
      set(complete FALSE)
    endif()
  endif()
  if(arg_HEADER)
    find_path(${name}_INCLUDE_DIR ${arg_HEADER} PATH_SUFFIXES ${arg_SUBFOLDER}
      HINTS ${beside} ENV CPATH ENV C_INCLUDE_PATH ${PC_${name}_INCLUDE_DIRS})
    if(${name}_INCLUDE_DIR)
      target_include_directories(found::${name} INTERFACE ${${name}_INCLUDE_DIR})
    else()
      set(complete FALSE)
    endif()
  endif()
  if(NOT complete)
    set(dalpce_missing "${dalpce_missing}\n  ${name} (${arg_PACKAGE})" PARENT_SCOPE)
  endif()
endfunction()

find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  string(APPEND dalpce_missing "\n  MPI (libopenmpi-dev openmpi-bin)")
endif()

# 1.10.2 is the first that can be told to write the layout of 1.8 and none later.
find_package(HDF5 COMPONENTS C)
if(NOT HDF5_FOUND OR (HDF5_VERSION AND HDF5_VERSION VERSION_LESS 1.10.2))
  string(APPEND dalpce_missing "\n  HDF5 1.10.2 or later, serial or MPI (libhdf5-dev)")
endif()

dalpce_find(OPENBLAS LIBRARIES openblas HEADER cblas.h SUBFOLDER openblas PKG_CONFIG openblas
            PACKAGE libopenblas-dev)
# OpenBLAS holds LAPACKE unless the distribution has split it off.
if(OPENBLAS_LIBRARY)
  check_library_exists(${OPENBLAS_LIBRARY} LAPACKE_dgeqp3 "" OPENBLAS_HAS_LAPACKE)
endif()
if(OPENBLAS_HAS_LAPACKE)
  set(LAPACKE_LIBRARY ${OPENBLAS_LIBRARY} CACHE FILEPATH "The library with LAPACKE")
endif()
dalpce_find(LAPACKE LIBRARIES lapacke HEADER lapacke.h SUBFOLDER openblas PKG_CONFIG lapacke
            PACKAGE liblapacke-dev)

# Debian has a ScaLAPACK for each MPI, and only the matching one works.
set(mpi_flavour openmpi)
if("${MPI_C_LIBRARIES}" MATCHES "mpich")
  set(mpi_flavour mpich)
endif()
dalpce_find(SCALAPACK LIBRARIES scalapack scalapack-${mpi_flavour}
            PKG_CONFIG scalapack scalapack-${mpi_flavour} PACKAGE libscalapack-${mpi_flavour}-dev)
dalpce_find(YAML LIBRARIES yaml HEADER yaml.h PKG_CONFIG yaml-0.1 PACKAGE libyaml-dev)
dalpce_find(JANSSON LIBRARIES jansson HEADER jansson.h PKG_CONFIG jansson PACKAGE libjansson-dev)
dalpce_find(ZLIB LIBRARIES z HEADER zlib.h PKG_CONFIG zlib PACKAGE zlib1g-dev)
dalpce_find(RANDOM123 HEADER Random123/philox.h PACKAGE librandom123-dev)

if(dalpce_missing)
  message(FATAL_ERROR "dalpce needs these libraries (Debian's packages are in brackets):"
          "${dalpce_missing}\n"
          "On a cluster, load their modules or add their folders to CMAKE_PREFIX_PATH; "
          "see docs/install.md.")
endif()

add_library(dalpce_dependencies INTERFACE)
target_include_directories(dalpce_dependencies SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(dalpce_dependencies INTERFACE
  found::OPENBLAS found::LAPACKE found::SCALAPACK found::YAML found::JANSSON found::ZLIB
  found::RANDOM123 ${HDF5_LIBRARIES} MPI::MPI_C Threads::Threads ${CMAKE_DL_LIBS} m)
