/* -T u'' + k max(u - g, 0) = q on (0, L), with u = 0 at both ends.
 *
 * Linear elements, shared among the ranks. The floor's force is lumped at the nodes. The sag has a
 * kink where the cable first touches, at q = 8 T g / L². */
#include "cable.h"

#include <petscdmda.h>
#include <petscsnes.h>

enum { ELEMENTS = 400, UNKNOWNS = ELEMENTS - 1 };

static const double h = 1.0 / ELEMENTS; /* L = 1 m */
static const double tension = 1e3;      /* T, N */
static const double bedding = 1e6;      /* k, N/m² */

typedef struct Cable {
    double load, gap;
} Cable;

static PetscErrorCode residual(DMDALocalInfo *part, void *solution, void *result, void *context)
{
    const Cable *cable = context;
    const PetscScalar *u = solution;
    PetscScalar *r = result;
    for (PetscInt i = part->xs; i < part->xs + part->xm; i++) {
        const double left = i > 0 ? u[i - 1] : 0, right = i < UNKNOWNS - 1 ? u[i + 1] : 0;
        r[i] = tension / h * (2 * u[i] - left - right) +
               h * (bedding * fmax(u[i] - cable->gap, 0) - cable->load);
    }
    return 0;
}

static PetscErrorCode tangent(DMDALocalInfo *part, void *solution, Mat unused, Mat matrix,
                              void *context)
{
    (void)unused;
    const Cable *cable = context;
    const PetscScalar *u = solution;
    for (PetscInt i = part->xs; i < part->xs + part->xm; i++) {
        const double contact = u[i] > cable->gap ? h * bedding : 0;
        const PetscScalar row[] = {-tension / h, 2 * tension / h + contact, -tension / h};
        const MatStencil column[] = {{.i = i - 1}, {.i = i}, {.i = i + 1}};
        const PetscInt first = i == 0, count = 3 - first - (i == UNKNOWNS - 1);
        PetscCall(MatSetValuesStencil(matrix, 1, column + 1, count, column + first, row + first,
                                      INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

/* Full Newton steps: each one finds a better set of nodes in contact. */
static PetscErrorCode create_newton(DM mesh, Cable *cable, SNES *newton)
{
    SNESLineSearch search;
    PetscCall(SNESCreate(PETSC_COMM_WORLD, newton));
    PetscCall(SNESSetDM(*newton, mesh));
    PetscCall(DMDASNESSetFunctionLocal(mesh, INSERT_VALUES, residual, cable));
    PetscCall(DMDASNESSetJacobianLocal(mesh, tangent, cable));
    PetscCall(SNESGetLineSearch(*newton, &search));
    PetscCall(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    PetscCall(SNESSetTolerances(*newton, 0, 1e-9, 0, 100, 1000));
    return SNESSetFromOptions(*newton);
}

/* Overwrites u. */
static PetscErrorCode measure(Vec u, double gap, double *sag, double *reaction)
{
    PetscCall(VecMax(u, NULL, sag));
    PetscCall(VecShift(u, -gap));
    PetscReal size; /* Σ max(d, 0) = (Σ d + Σ |d|) / 2 */
    PetscScalar sum;
    PetscCall(VecSum(u, &sum));
    PetscCall(VecNorm(u, NORM_1, &size));
    *reaction = *sag > gap ? h * bedding * (sum + size) / 2 : 0;
    return 0;
}

PetscErrorCode cable_solve(double load, double gap, double *sag, double *reaction)
{
    Cable cable = {load, gap};
    DM mesh;
    SNES newton;
    Vec u;
    SNESConvergedReason reason;
    PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, UNKNOWNS, 1, 1, NULL, &mesh));
    PetscCall(DMSetUp(mesh));
    PetscCall(create_newton(mesh, &cable, &newton));
    PetscCall(DMCreateGlobalVector(mesh, &u));
    PetscCall(SNESSolve(newton, NULL, u));
    PetscCall(SNESGetConvergedReason(newton, &reason));
    *sag = *reaction = NAN;
    if (reason > 0)
        PetscCall(measure(u, gap, sag, reaction));
    PetscCall(VecDestroy(&u));
    PetscCall(SNESDestroy(&newton));
    return DMDestroy(&mesh);
}
