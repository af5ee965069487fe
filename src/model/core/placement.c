#include "model/core/placement.h"

#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void placement_here(Placement *placement)
{
    memset(placement, 0, sizeof *placement);
    const char *node = getenv("SLURMD_NODENAME");
    if (node)
        snprintf(placement->host, sizeof placement->host, "%s", node);
    else if (gethostname(placement->host, sizeof placement->host - 1) != 0)
        snprintf(placement->host, sizeof placement->host, "localhost");
    cpu_set_t allowed[PLACEMENT_CPUS / CPU_SETSIZE];
    if (sched_getaffinity(0, sizeof allowed, allowed) != 0)
        return;
    for (size_t cpu = 0; cpu < PLACEMENT_CPUS; cpu++)
        if (CPU_ISSET_S(cpu, sizeof allowed, allowed))
            placement->cpus[cpu / 8] |= (uint8_t)(1U << cpu % 8);
}

size_t placement_count_cpus(const Placement *placement)
{
    size_t count = 0;
    for (size_t cpu = 0; cpu < PLACEMENT_CPUS; cpu++)
        count += placement_has_cpu(placement, cpu);
    return count;
}

void placement_keep(Placement *placement, size_t skipped, size_t count)
{
    for (size_t cpu = 0, seen = 0; cpu < PLACEMENT_CPUS; cpu++) {
        seen += placement_has_cpu(placement, cpu);
        if (seen <= skipped || seen > skipped + count)
            placement->cpus[cpu / 8] &= (uint8_t) ~(1U << cpu % 8);
    }
}

void placement_add_cpu_list(const Placement *placement, Text *text)
{
    const char *comma = "";
    for (size_t cpu = 0; cpu < PLACEMENT_CPUS; cpu++) {
        if (!placement_has_cpu(placement, cpu))
            continue;
        const size_t first = cpu;
        while (placement_has_cpu(placement, cpu + 1))
            cpu++;
        text_format(text, "%s%zu-%zu", comma, first, cpu);
        comma = ",";
    }
}
