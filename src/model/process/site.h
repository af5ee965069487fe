/* How MPI programs are started on this cluster. One decision serves dalpce and its solvers. */
#ifndef MODEL_PROCESS_SITE_H
#define MODEL_PROCESS_SITE_H

#include <stdbool.h>

typedef enum LauncherKind {
    LAUNCHER_NONE,
    LAUNCHER_SRUN,
    LAUNCHER_MPIRUN,
    LAUNCHER_CUSTOM,    /* the study's own words, which the caller puts first */
    LAUNCHER_AUTOMATIC, /* srun or mpirun, as site_detect decides */
} LauncherKind;

/* The MPI that dalpce was built with. */
typedef struct MpiBuild {
    bool open_mpi; /* otherwise MPICH, or one made from it, such as Cray's and Intel's */
    bool pmix;     /* it can be started through PMIx */
} MpiBuild;

enum { SITE_NAME_SIZE = 32 };

/* A plain value: it may be sent as bytes. */
typedef struct MpiSite {
    LauncherKind kind;              /* never LAUNCHER_AUTOMATIC */
    char interface[SITE_NAME_SIZE]; /* for srun's --mpi; empty leaves it to srun */
    char mpirun[SITE_NAME_SIZE];    /* the name of that program */
    bool hydra;                     /* it takes the options of MPICH's launcher, not Open MPI's */
} MpiSite;

/* It may ask SLURM's controller, so call it on one rank. */
MpiSite site_detect(MpiBuild build, LauncherKind wanted);

#endif
