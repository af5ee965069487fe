#include "model/core/seat.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void seat_here(Seat *seat)
{
    memset(seat, 0, sizeof *seat);
    const char *node = getenv("SLURMD_NODENAME");
    if (node)
        snprintf(seat->host, sizeof seat->host, "%s", node);
    else if (gethostname(seat->host, sizeof seat->host - 1) != 0)
        snprintf(seat->host, sizeof seat->host, "localhost");
    cpu_set_t allowed[SEAT_CPUS / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof allowed, allowed) != 0)
        return;
    for (size_t cpu = 0; cpu < SEAT_CPUS; cpu++)
        if (CPU_ISSET_S(cpu, sizeof allowed, allowed))
            seat->cpus[cpu / 8] |= (uint8_t)(1U << cpu % 8);
}
