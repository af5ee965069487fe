#include "model/process/environment.h"

#include <stdlib.h>
#include <string.h>

/* Each list holds beginnings of NAME=VALUE, and ends in NULL. */

/* From mpirun, srun or MPI_Init. Other OMPI_MCA_ settings are the user's or the site's. */
static const char *const of_our_launch[] = {
    "OMPI_APP_CTX_",
    "OMPI_ARGV=",
    "OMPI_COMMAND=",
    "OMPI_COMM_WORLD_",
    "OMPI_FILE_LOCATION=",
    "OMPI_FIRST_RANKS=",
    "OMPI_NUM_APP_CTX=",
    "OMPI_UNIVERSE_SIZE=",
    "OMPI_WORLD_",
    "OMPI_MCA_ess",
    "OMPI_MCA_hwloc_",
    "OMPI_MCA_initial_wdir=",
    "OMPI_MCA_mpi_oversubscribe=",
    "OMPI_MCA_num_procs=",
    "OMPI_MCA_orte_",
    "OMPI_MCA_plm=",
    "OMPI_MCA_pmix=",
    "OMPI_MCA_rmaps_",
    "OMPI_MCA_shmem_RUNTIME_",
    "ORTE_",
    "PRTE_LAUNCHED=",
    "PMIX_",
    "PMI_",
    "HYDI_",
    "MPI_LOCALNRANKS=",
    "MPI_LOCALRANKID=",
    "SLURM_",
    "SRUN_CPUS_PER_TASK=",
    NULL,
};

/* SLURM_JOB_ID lets an srun find the job. Open MPI 4 knows a job by SLURM_JOBID instead. */
static const char *const kept[] = {
    "OMPI_MCA_ess_singleton_isolated=",
    "OMPI_MCA_rmaps_base_oversubscribe=",
    "OMPI_MCA_orte_tmpdir_base=",
    "PMIX_MCA_",
    "SLURM_CLUSTER_NAME=",
    "SLURM_CONF",
    "SLURM_CPUS_PER_TASK=",
    "SLURM_JOB_ID=",
    "SLURM_MPI_TYPE=",
    "SLURM_SUBMIT_DIR=",
    "SLURM_TMPDIR=",
    NULL,
};

static const char *const of_the_allocation[] = {
    "SLURM_JOBID=",    "SLURM_JOB_NODELIST=",   "SLURM_JOB_CPUS_PER_NODE=",
    "SLURM_NODELIST=", "SLURM_TASKS_PER_NODE=", NULL,
};

static bool is_listed(const char *variable, const char *const *list)
{
    for (; *list; list++)
        if (strncmp(variable, *list, strlen(*list)) == 0)
            return true;
    return false;
}

void environment_inherit(const char *const *variables, bool allocation, Words *environment)
{
    for (const char *const *v = variables; *v; v++)
        if (!is_listed(*v, of_our_launch) || is_listed(*v, kept) ||
            (allocation && is_listed(*v, of_the_allocation)))
            words_add(environment, *v);
}

void environment_set(Words *environment, const char *name, const char *value)
{
    const size_t length = strlen(name);
    for (size_t i = environment->count; i-- > 0;) {
        char **item = environment->item;
        if (strncmp(item[i], name, length) == 0 && item[i][length] == '=') {
            free(item[i]);
            item[i] = item[--environment->count];
            item[environment->count] = NULL;
        }
    }
    words_format(environment, "%s=%s", name, value);
}
