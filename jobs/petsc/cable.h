/* A taut cable that sags under its load until it rests on an elastic floor. */
#ifndef CABLE_H
#define CABLE_H

#include <petscsys.h>

#ifndef PetscCall /* before PETSc 3.17 */
#define PetscCall CHKERRQ
#endif

/* Collective over PETSC_COMM_WORLD. `load` is in N/m, `gap` and `sag` in m, and the floor's whole
 * `reaction` in N. Both results are NaN if Newton's method does not converge. */
PetscErrorCode cable_solve(double load, double gap, double *sag, double *reaction);

#endif
