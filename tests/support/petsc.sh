# shellcheck shell=bash
# Sourced after system.sh: builds jobs/petsc in ./petsc, as a user does.
need make mpicc mpirun pkg-config python3
pkg-config --exists PETSc || skip "PETSc is not installed"
cp -r "$SOURCE/jobs/petsc" .
exits 0 make -B -j2 -C petsc DALPCE_INCLUDE="$SOURCE/include"
