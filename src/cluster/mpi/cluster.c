#include "cluster/mpi/cluster.h"

#include "base/log.h"
#include "base/memory.h"
#include "cluster/mpi/message.h"
#include "cluster/process/signals.h"

#include <string.h>

static Status duplicate_ranks(MPI_Comm ranks, Cluster *cluster)
{
    int rank, size;
    TRY(mpi_status(MPI_Comm_dup(ranks, &cluster->ranks)));
    TRY(mpi_status(MPI_Comm_set_errhandler(cluster->ranks, MPI_ERRORS_RETURN)));
    TRY(mpi_status(MPI_Comm_rank(cluster->ranks, &rank)));
    TRY(mpi_status(MPI_Comm_size(cluster->ranks, &size)));
    cluster->rank = (size_t)rank;
    cluster->size = (size_t)size;
    return DALPCE_OK;
}

static Status create(MPI_Comm ranks, bool owns_process, Cluster **cluster)
{
    TRY(ALLOC(*cluster, 1));
    **cluster = (Cluster){.ranks = MPI_COMM_NULL, .owns_process = owns_process};
    const Status status = duplicate_ranks(ranks, *cluster);
    if (status != DALPCE_OK) {
        cluster_leave(*cluster);
        *cluster = NULL;
    }
    return status;
}

/* Under a launcher that it does not know, an MPI silently makes each process a job of one rank. */
static size_t processes_launched(size_t *own_rank)
{
    static const struct {
        const char *size, *rank;
    } launchers[] = {{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                     {"PMI_SIZE", "PMI_RANK"},
                     {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}};
    for (size_t i = 0; i < sizeof launchers / sizeof *launchers; i++) {
        const char *size = getenv(launchers[i].size), *rank = getenv(launchers[i].rank);
        if (size && rank) {
            *own_rank = strtoul(rank, NULL, 10);
            return strtoul(size, NULL, 10);
        }
    }
    return 1;
}

size_t cluster_not_joined(const Cluster *cluster)
{
    size_t rank;
    const size_t launched = processes_launched(&rank);
    return cluster->size == 1 && launched > 1 ? launched : 0;
}

static void warn_if_not_joined(void)
{
    size_t rank = 0;
    const size_t launched = processes_launched(&rank);
    if (launched > 1 && rank == 0)
        log_warning("%zu processes were started, but MPI has not joined them; use the mpirun "
                    "of the MPI that dalpce was built with, or an `srun --mpi` that suits it",
                    launched);
}

/* Solvers are started without fork, but a plugin may fork, and so does isolated_evaluate.
 * libfabric's EFA provider aborts on a fork unless it finds this variable when MPI starts. */
static Status start_mpi(void)
{
    static const char fork_safe[] = "FI_EFA_FORK_SAFE";
    int provided;
    const bool set_here = !getenv(fork_safe) && setenv(fork_safe, "1", 0) == 0;
    TRY(mpi_status(MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided)));
    if (set_here)
        unsetenv(fork_safe);
    return DALPCE_OK;
}

Status cluster_start(Cluster **cluster)
{
    *cluster = NULL;
    TRY(signals_catch()); /* MPI may take long to start, and USR1 would kill the job meanwhile */
    TRY(start_mpi());
    TRY(signals_catch());
    TRY(create(MPI_COMM_WORLD, true, cluster));
    if ((*cluster)->size == 1)
        warn_if_not_joined();
    return DALPCE_OK;
}

Status cluster_finish(Cluster *cluster, Status status)
{
    if (cluster->unresponsive) {
        if (*status_message())
            log_warning("%s", status_message());
        log_note("some ranks are still at work and cannot be interrupted, so MPI_Abort ends them");
        MPI_Abort(MPI_COMM_WORLD, status == DALPCE_INTERRUPTED ? EXIT_RESUMABLE : EXIT_FAILURE);
    }
    const bool prints = cluster->rank == 0;
    cluster_leave(cluster);
    const int code = MPI_Finalize();
    if (status == DALPCE_OK && code != MPI_SUCCESS)
        return FAIL(DALPCE_FAILED, "MPI did not end cleanly: code %d", code);
    return prints ? status : DALPCE_OK;
}

Status cluster_join(int communicator, Cluster **cluster)
{
    int started, ended;
    *cluster = NULL;
    if (MPI_Initialized(&started) != MPI_SUCCESS || MPI_Finalized(&ended) != MPI_SUCCESS ||
        !started || ended)
        return FAIL(DALPCE_INVALID, "MPI is not running: call MPI_Init_thread first");
    MPI_Comm ranks = MPI_Comm_f2c(communicator);
    if (ranks == MPI_COMM_NULL)
        return FAIL(DALPCE_INVALID, "the communicator is MPI_COMM_NULL");
    return create(ranks, false, cluster);
}

void cluster_leave(Cluster *cluster)
{
    if (cluster && cluster->ranks != MPI_COMM_NULL)
        MPI_Comm_free(&cluster->ranks);
    free(cluster);
}

MpiBuild cluster_mpi_build(void)
{
#ifdef OPEN_MPI
    return (MpiBuild){.open_mpi = true, .pmix = true};
#else
    /* MPICH's text lists the options that it was configured with. */
    char version[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    const bool known = MPI_Get_library_version(version, &length) == MPI_SUCCESS;
    return (MpiBuild){
        .pmix = known && (strstr(version, "--with-pmix") || strstr(version, "--with-pmi=pmix"))};
#endif
}

size_t cluster_rank(const Cluster *cluster)
{
    return cluster->rank;
}

size_t cluster_size(const Cluster *cluster)
{
    return cluster->size;
}

Status cluster_agree(Cluster *cluster, Status status)
{
    return cluster->size == 1 || cluster->unresponsive ? status
                                                       : message_agree(cluster->ranks, status);
}
