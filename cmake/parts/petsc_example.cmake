# Users build jobs/petsc with its Makefile. This only holds it to our warnings and lint checks.
pkg_check_modules(PETSC QUIET IMPORTED_TARGET PETSc)
if(DALPCE_TESTS AND DALPCE_WERROR AND PETSC_FOUND)
  add_library(petsc_example OBJECT jobs/petsc/cable.c jobs/petsc/main.c jobs/petsc/plugin.c)
  target_include_directories(petsc_example PRIVATE include)
  target_link_libraries(petsc_example PRIVATE PkgConfig::PETSC MPI::MPI_C dalpce_warnings)
endif()
