/* Where a rank runs. A parallel solver is started on the placements of its worker's ranks. */
#ifndef MODEL_CORE_PLACEMENT_H
#define MODEL_CORE_PLACEMENT_H

#include "base/text.h"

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

static inline bool placement_has_cpu(const Placement *placement, size_t cpu)
{
    return cpu < PLACEMENT_CPUS && (placement->cpus[cpu / 8] >> cpu % 8 & 1);
}

size_t placement_count_cpus(const Placement *placement);

/* Of its CPUs in order, keeps only `count`, after the first `skipped`. */
void placement_keep(Placement *placement, size_t skipped, size_t count);

/* As taskset takes them: 0-3,8-8. */
void placement_add_cpu_list(const Placement *placement, Text *text);

#endif
