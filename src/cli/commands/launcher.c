#include "cli/cli.h"
#include "cluster/mpi/cluster.h"
#include "cluster/slurm/batch_script.h"

#include <stdio.h>

static Status run(const Arguments *arguments)
{
    (void)arguments;
    const MpiSite site = site_detect(cluster_mpi_build(), LAUNCHER_AUTOMATIC);
    Text line = {0};
    batch_launcher_write(&site, &line);
    const Status status = text_status(&line);
    if (status == DALPCE_OK)
        puts(text_string(&line));
    text_free(&line);
    return status;
}

const Command launcher_command = {
    .name = "launcher",
    .usage = "",
    .summary = "Print the srun or mpirun that starts dalpce in this SLURM job",
    .details = "It suits the site and the MPI that dalpce was built with. For a batch script:\n"
               "    exec $(dalpce launcher) dalpce run study.yaml\n",
    .run = run,
};
