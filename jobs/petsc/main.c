/* The cable as an MPI program: cable -load 120 -gap 0.01 */
#include "cable.h"

int main(int argc, char **argv)
{
    PetscReal load = 100, gap = 0.01;
    double sag, reaction;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-load", &load, NULL));
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-gap", &gap, NULL));
    PetscCall(cable_solve(load, gap, &sag, &reaction));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "sag = %.15e\nreaction = %.15e\n", sag, reaction));
    return PetscFinalize();
}
