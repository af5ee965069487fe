/* Where a rank runs. A parallel solver is started on the placements of its worker's ranks. */
#ifndef MODEL_CORE_PLACEMENT_H
#define MODEL_CORE_PLACEMENT_H

#include <stdint.h>

enum { PLACEMENT_HOST_SIZE = 256, PLACEMENT_CPUS = 2048 };

/* A plain value: it may be sent as bytes. */
typedef struct Placement {
    char host[PLACEMENT_HOST_SIZE]; /* SLURM's name for the node, or else the host name */
    uint8_t
        cpus[PLACEMENT_CPUS / 8]; /* a bit for each CPU that the rank may use; none if unknown */
} Placement;

/* The placement of the calling process. */
void placement_here(Placement *placement);

#endif
