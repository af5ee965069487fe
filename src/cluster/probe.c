#include "cluster/probe.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/limits.h"
#include "base/memory.h"
#include "cluster/worker/rank_state.h"
#include "store/lock.h"

#include <stdio.h>
#include <string.h>

#define REPLY "dalpce-probe "

/* How long a network file system may take to show a new file, and a launcher to start a script. */
static const double FILE_SECONDS = 3, LAUNCH_SECONDS = 30;

/* As a checkpoint is written. */
static Status write_mark(const RankState *local)
{
    char *path;
    TRY(memory_format(&path, "%s/rank-%zu", local->directory, local->cluster->rank));
    const Status status = file_replace(path, "", 0);
    free(path);
    return status;
}

static Status look_at_directory(const RankState *local, RankProbe *found)
{
    char *path;
    TRY(path_join(local->directory, "rank-0", &path));
    for (const double end = clock_steady() + FILE_SECONDS;
         !file_exists(path) && clock_steady() < end;)
        clock_sleep(0.1);
    found->sees_directory = file_exists(path) && write_mark(local) == DALPCE_OK;
    found->sees_job = lock_is_held(local->directory);
    found->sees_lock = lock_is_held_by_kernel(local->directory);
    free(path);
    return DALPCE_OK;
}

static Status try_directory(const RankState *local, RankProbe *found)
{
    Lock *lock = NULL;
    Status status = DALPCE_OK;
    if (local->cluster->rank == 0 && (status = write_mark(local)) == DALPCE_OK)
        status = lock_take(local->directory, &lock);
    status = cluster_agree(local->cluster, status);
    if (status == DALPCE_OK)
        status = cluster_agree(local->cluster, look_at_directory(local, found));
    lock_release(lock);
    return status;
}

static void read_replies(const char *output, RankProbe *found)
{
    for (const char *line = output; *line;) {
        const size_t length = strcspn(line, "\n"), used = strlen(found->trouble);
        const char *reply = memmem(line, length, REPLY, strlen(REPLY));
        if (reply) {
            const size_t cpus = strtoul(reply + strlen(REPLY), NULL, 10);
            found->least_cpus = found->processes++ ? size_min(found->least_cpus, cpus) : cpus;
        } else if (length > 0)
            snprintf(found->trouble + used, sizeof found->trouble - used, "%.*s\n", (int)length,
                     line);
        line += length + (line[length] == '\n');
    }
}

/* nproc counts the CPUs that a process may use, unless OpenMP's variables say otherwise. */
static void try_launch(const RankState *local, RankProbe *found)
{
    static const char script[] = "unset OMP_NUM_THREADS OMP_THREAD_LIMIT; echo " REPLY "$(nproc)";
    double median[LIMIT_INPUTS];
    for (size_t j = 0; j < local->space->dim; j++)
        median[j] = distribution_quantile(&local->space->marginal[j], 0.5);
    Text output = {0};
    if (model_try_launch(local->model, local->cluster->rank + 1, median, script, LAUNCH_SECONDS,
                         &output) != DALPCE_OK)
        text_add(&output, status_message());
    found->launched = true;
    read_replies(text_string(&output), found);
    text_free(&output);
}

static bool leads_a_worker(const RankState *local)
{
    return local->model &&
           (local->cluster->size == 1 || (local->cluster->rank - 1) % local->ranks == 0);
}

static Status probe_all(const RankState *local, ClusterProbe *probe)
{
    Cluster *cluster = local->cluster;
    const bool command = local->study->model.kind == MODEL_COMMAND;
    RankProbe found = {.placement = local->placement};
    if (!command)
        placement_here(&found.placement);
    TRY(try_directory(local, &found));
    if (command && leads_a_worker(local) && found.sees_directory)
        try_launch(local, &found);
    probe->workers = local->workers;
    probe->worker_ranks = local->ranks;
    probe->site = local->site;
    TRY(cluster_agree(cluster, cluster->rank == 0 ? ALLOC(probe->rank, cluster->size) : DALPCE_OK));
    return mpi_status(MPI_Gather(&found, sizeof found, MPI_BYTE, probe->rank, sizeof found,
                                 MPI_BYTE, 0, cluster->ranks));
}

Status cluster_probe(Cluster *cluster, const Study *study, const char *directory,
                     ClusterProbe *probe)
{
    Status status;
    const RunRequest request = {.study = study, .directory = directory};
    RankState local = {0};
    TRY_DONE(cluster_agree(
        cluster, cluster->rank == 0 ? request_check_model(&request, cluster->size) : DALPCE_OK));
    TRY_DONE(rank_state_open(cluster, &request, &local));
    status = probe_all(&local, probe);
done:
    rank_state_close(&local);
    return status;
}
