# Makes the target dalpce_dependencies. All that is missing is named in one message.
find_package(PkgConfig QUIET)
find_package(Threads REQUIRED)
include(CheckSymbolExists)
include(Lookup)
set(dalpce_missing "")

find_package(MPI COMPONENTS C)
if(NOT MPI_C_FOUND)
  string(APPEND dalpce_missing "\n  MPI (libopenmpi-dev openmpi-bin)")
endif()

# 1.10.2 is the first that can be told to write the layout of 1.8 and none later.
find_package(HDF5 COMPONENTS C)
if(NOT HDF5_FOUND OR (HDF5_VERSION AND HDF5_VERSION VERSION_LESS 1.10.2))
  string(APPEND dalpce_missing "\n  HDF5 1.10.2 or later, serial or MPI (libhdf5-dev)")
endif()

# Debian has a ScaLAPACK for each MPI, and only the matching one works.
set(mpi_flavour mpich)
if(MPI_C_FOUND)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_C)
  check_symbol_exists(OPEN_MPI mpi.h DALPCE_OPEN_MPI)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()
if(DALPCE_OPEN_MPI OR NOT MPI_C_FOUND)
  set(mpi_flavour openmpi)
endif()

include(Algebra)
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
  found::ALGEBRA found::YAML found::JANSSON found::ZLIB
  found::RANDOM123 ${HDF5_LIBRARIES} MPI::MPI_C Threads::Threads ${CMAKE_DL_LIBS} m)
