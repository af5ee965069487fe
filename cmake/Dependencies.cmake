find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)
find_package(HDF5 REQUIRED COMPONENTS C)
pkg_search_module(SCALAPACK REQUIRED IMPORTED_TARGET scalapack-openmpi scalapack)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)
pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
find_package(ZLIB REQUIRED)
find_library(GSL_LIBRARY gsl REQUIRED)
find_path(GSL_INCLUDE_DIR gsl/gsl_cdf.h REQUIRED)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)

add_library(dalpce_dependencies INTERFACE)
target_include_directories(dalpce_dependencies SYSTEM INTERFACE
  ${HDF5_C_INCLUDE_DIRS} ${GSL_INCLUDE_DIR} ${RANDOM123_INCLUDE_DIR})
# OpenBLAS comes before GSL, whose own CBLAS is slow.
target_link_libraries(dalpce_dependencies INTERFACE
  PkgConfig::OPENBLAS PkgConfig::LAPACKE PkgConfig::SCALAPACK ${GSL_LIBRARY} PkgConfig::YAML
  PkgConfig::JANSSON ZLIB::ZLIB ${HDF5_C_LIBRARIES} MPI::MPI_C Threads::Threads ${CMAKE_DL_LIBS} m)
