/* The cable as a plugin: PETSc runs on the ranks of one worker. */
#include "cable.h"

#include <dalpce/model.h>

int dalpce_model_open(const dalpce_model_setup *setup, void **state)
{
    (void)state;
    if (setup->inputs != 2 || setup->outputs != 2)
        return 1;
    PETSC_COMM_WORLD = MPI_Comm_f2c(setup->communicator);
    /* The signals are dalpce's: it saves the study when the job is about to end. */
    PetscCall(PetscOptionsSetValue(NULL, "-no_signal_handler", NULL));
    return PetscInitializeNoArguments();
}

int dalpce_model_evaluate(void *state, const double *x, double *y)
{
    (void)state;
    return cable_solve(x[0], x[1], &y[0], &y[1]);
}

void dalpce_model_close(void *state)
{
    (void)state;
    PetscFinalize();
}
