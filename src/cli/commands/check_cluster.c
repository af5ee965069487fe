#include "cli/commands/check_cluster.h"

#include "base/file.h"
#include "base/memory.h"
#include "base/number.h"
#include "cluster/probe.h"
#include "cluster/slurm/job_end.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { HOSTS_NAMED = 8 };

typedef enum Grade { GRADE_OK, GRADE_NOTE, GRADE_PROBLEM } Grade;

/* Known on rank 0 only. */
typedef struct ClusterCheck {
    Study *study;
    char *parent, *directory; /* where the run directory goes, and a folder of our own in there */
    size_t ranks, problems;
    ClusterProbe probe;
} ClusterCheck;

PRINTF_LIKE(4, 5)
static void report(ClusterCheck *check, Grade grade, const char *topic, const char *format, ...)
{
    static const char *const grades[] = {"ok", "note", "PROBLEM"};
    va_list values;
    va_start(values, format);
    printf("%-8s %-10s ", grades[grade], topic);
    vprintf(format, values);
    putchar('\n');
    va_end(values);
    check->problems += grade == GRADE_PROBLEM;
}

/* Further lines of a finding, under its first. */
static void add_lines(const char *text)
{
    while (*text) {
        const size_t length = strcspn(text, "\n");
        printf("%20s%.*s\n", "", (int)length, text);
        text += length + (text[length] == '\n');
    }
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static const char *host_of(const ClusterCheck *check, size_t rank)
{
    return check->probe.rank[rank].placement.host;
}

/* How many of the ranks from `first` to before `end` are on a host. */
static size_t count_on(const ClusterCheck *check, const char *host, size_t first, size_t end)
{
    size_t count = 0;
    for (size_t rank = first; rank < end; rank++)
        count += strcmp(host_of(check, rank), host) == 0;
    return count;
}

static void report_ranks(ClusterCheck *check, size_t not_joined)
{
    if (not_joined > 0) {
        report(check, GRADE_PROBLEM, "ranks", "%zu processes were started, but each is alone",
               not_joined);
        add_lines(
            "The launcher does not suit dalpce's MPI. 'dalpce launcher' prints one that does.");
        return;
    }
    Text list = {0};
    size_t hosts = 0;
    for (size_t rank = 0; rank < check->ranks; rank++) {
        const char *host = host_of(check, rank);
        if (count_on(check, host, 0, rank) == 0 && ++hosts <= HOSTS_NAMED)
            text_format(&list, "%s%s (%zu)", hosts > 1 ? ", " : "", host,
                        count_on(check, host, rank, check->ranks));
    }
    const ClusterProbe *probe = &check->probe;
    report(check, check->ranks > 1 ? GRADE_OK : GRADE_NOTE, "ranks", "%zu on %zu host%s: %s%s",
           check->ranks, hosts, plural(hosts), text_string(&list),
           hosts > HOSTS_NAMED ? ", ..." : "");
    text_free(&list);
    if (check->ranks > 1)
        report(check, GRADE_OK, "workers", "%zu, of %zu rank%s each", probe->workers,
               probe->worker_ranks, plural(probe->worker_ranks));
    else
        add_lines("To try more, start this as the job will be: $(dalpce launcher) dalpce check "
                  "--cluster");
}

/* Returns whether it is shared. */
static bool report_directory(ClusterCheck *check)
{
    for (size_t rank = 0; rank < check->ranks; rank++)
        if (!check->probe.rank[rank].sees_directory) {
            report(check, GRADE_PROBLEM, "directory", "rank %zu on %s cannot use %s", rank,
                   host_of(check, rank), check->parent);
            add_lines("Put the run directory on a file system that all nodes share, with --out.");
            return false;
        }
    report(check, GRADE_OK, "directory", "every rank reads and writes %s", check->parent);
    return true;
}

static void report_locks(ClusterCheck *check)
{
    const char *without_lock = NULL;
    for (size_t rank = 0; rank < check->ranks; rank++) {
        if (!check->probe.rank[rank].sees_job) {
            report(check, GRADE_PROBLEM, "locks",
                   "%s cannot tell that a job is using the directory", host_of(check, rank));
            add_lines("Its clock may differ from rank 0's. Use a file system with locks, such "
                      "as\nLustre mounted with `flock`, or never start two jobs on one directory.");
            return;
        }
        without_lock = check->probe.rank[rank].sees_lock ? without_lock : host_of(check, rank);
    }
    if (without_lock) {
        report(check, GRADE_NOTE, "locks", "%s does not see the file system's locks", without_lock);
        add_lines("dalpce works without them. After a kill, the next job may wait 10 s.");
    } else if (check->ranks > 1)
        report(check, GRADE_OK, "locks", "every rank sees the lock of rank 0");
}

static size_t first_rank(const ClusterCheck *check, size_t worker)
{
    return check->ranks == 1 ? 0 : 1 + worker * check->probe.worker_ranks;
}

static void describe_launcher(const MpiSite *site, Text *text)
{
    if (site->kind == LAUNCHER_SRUN)
        text_format(text, "by srun%s%s", *site->interface ? " --mpi=" : "", site->interface);
    else if (site->kind == LAUNCHER_MPIRUN)
        text_format(text, "by %s", site->mpirun);
    else
        text_add(text, site->kind == LAUNCHER_CUSTOM ? "by model.launcher" : "directly");
}

/* The study's own launcher may start any number of processes. */
static bool launch_is_complete(const ClusterCheck *check, const RankProbe *found)
{
    const LauncherKind kind = check->probe.site.kind;
    const bool on_each_rank = kind == LAUNCHER_SRUN || kind == LAUNCHER_MPIRUN;
    return found->processes >= (on_each_rank ? check->study->model.ranks : 1);
}

/* Returns whether every worker can start one. */
static bool report_solver(ClusterCheck *check)
{
    const size_t workers = check->probe.workers;
    size_t failed = 0, example = 0;
    for (size_t w = workers; w-- > 0;)
        if (!launch_is_complete(check, &check->probe.rank[first_rank(check, w)])) {
            failed++;
            example = w;
        }
    Text how = {0};
    describe_launcher(&check->probe.site, &how);
    const RankProbe *found = &check->probe.rank[first_rank(check, example)];
    if (failed == 0)
        report(check, GRADE_OK, "solver", "every worker starts one %s", text_string(&how));
    else {
        report(check, GRADE_PROBLEM, "solver",
               "%zu of %zu workers cannot start one %s. Worker %zu on %s says:", failed, workers,
               text_string(&how), example, found->placement.host);
        add_lines(*found->trouble ? found->trouble : "nothing");
        add_lines(
            "Load the solver's MPI in slurm.setup, set SLURM_MPI_TYPE, or give model.launcher.");
    }
    text_free(&how);
    return failed == 0;
}

/* The model's ranks on a host, and how many CPUs they have between them. */
static size_t cpus_on(const ClusterCheck *check, const char *host, size_t *ranks)
{
    const size_t first = first_rank(check, 0),
                 end = first + check->probe.workers * check->probe.worker_ranks;
    Placement all = {0};
    for (size_t rank = first; rank < end; rank++)
        for (size_t i = 0; i < sizeof all.cpus && strcmp(host_of(check, rank), host) == 0; i++)
            all.cpus[i] |= check->probe.rank[rank].placement.cpus[i];
    *ranks = count_on(check, host, first, end);
    return placement_count_cpus(&all);
}

static void report_cores(ClusterCheck *check)
{
    const char *setting = getenv("OMP_NUM_THREADS");
    const size_t threads = setting ? strtoul(setting, NULL, 10) : 0;
    const size_t wanted = size_max(size_max(threads, job_cpus_per_task()), 1);
    const size_t first = first_rank(check, 0),
                 end = first + check->probe.workers * check->probe.worker_ranks;
    const bool command = check->study->model.kind == MODEL_COMMAND;
    size_t least = SIZE_MAX;
    for (const RankProbe *found = check->probe.rank + first; found < check->probe.rank + end;
         found++)
        if (found->launched || !command)
            least = size_min(least,
                             command ? found->least_cpus : placement_count_cpus(&found->placement));
    if (least < wanted) {
        report(check, GRADE_PROBLEM, "cores", "a process of the model gets %zu, but %s is %zu",
               least, threads == wanted ? "OMP_NUM_THREADS" : "--cpus-per-task", wanted);
        add_lines("Give --cpus-per-task to both sbatch and srun, or --bind-to none to mpirun.");
        return;
    }
    report(check, GRADE_OK, "cores", "each process of the model may use at least %zu", least);
    for (size_t rank = first, sharing; rank < end; rank++) {
        const char *host = host_of(check, rank);
        const size_t cpus = count_on(check, host, first, rank) ? 0 : cpus_on(check, host, &sharing);
        if (cpus > 0 && cpus < sharing * (threads ? threads : 1)) {
            report(check, GRADE_NOTE, "cores", "on %s, %zu ranks of the model share %zu", host,
                   sharing, cpus);
            add_lines(
                "Runs will slow one another. Start fewer ranks there, or ask for more cores.");
            return;
        }
    }
}

static void report_time_limit(ClusterCheck *check)
{
    const double left = job_seconds_left();
    if (isfinite(left))
        report(check, GRADE_OK, "time limit", "%s from now", duration_text(round(left)).text);
    else if (job_id()) {
        report(check, GRADE_NOTE, "time limit", "the job has none, or squeue does not answer here");
        add_lines("If it has one, keep '#SBATCH --signal=B:USR1@120' so that it stops in time.");
    }
}

static Status report_all(ClusterCheck *check, const Cluster *cluster)
{
    check->ranks = cluster_size(cluster);
    report_ranks(check, cluster_not_joined(cluster));
    if (report_directory(check)) {
        report_locks(check);
        if (check->study->model.kind != MODEL_COMMAND || report_solver(check))
            report_cores(check);
    }
    report_time_limit(check);
    fflush(stdout);
    return check->problems == 0 ? DALPCE_OK
                                : FAIL(DALPCE_FAILED, "%zu problem%s would hinder a job",
                                       check->problems, plural(check->problems));
}

/* With no study file, the model is a serial command. */
static Status load_study(const Arguments *arguments, Study **study)
{
    static const char plain[] = "inputs: [{name: x, distribution: uniform, lower: 0, upper: 1}]\n"
                                "outputs: [y]\nmodel: {command: 'echo {{x}}'}\nstop: {runs: 100}\n";
    const Values set = option_values(arguments, "--set");
    if (arguments->operand[0])
        return study_load(arguments->operand[0], set.count, set.item, study);
    return study_parse(plain, "the study", "/", set.count, set.item, study);
}

static Status prepare(const Arguments *arguments, ClusterCheck *check)
{
    const char *out = option_text(arguments, "--out");
    char *above = NULL;
    TRY(load_study(arguments, &check->study));
    if (out && !file_is_folder(out))
        TRY(path_folder(out, &above));
    const Status status = path_absolute(above ? above : out ? out : ".", &check->parent);
    free(above);
    TRY(status);
    TRY(path_join(check->parent, "dalpce-check-XXXXXX", &check->directory));
    if (mkdtemp(check->directory))
        return DALPCE_OK;
    const Status failure = file_failure(check->parent, "create a folder in it");
    free(check->directory);
    check->directory = NULL;
    return failure;
}

Status check_cluster(const Arguments *arguments)
{
    Cluster *cluster;
    TRY(cluster_start(&cluster));
    ClusterCheck check = {0};
    const bool first = cluster_rank(cluster) == 0;
    Status status = cluster_agree(cluster, first ? prepare(arguments, &check) : DALPCE_OK);
    if (status == DALPCE_OK)
        status = cluster_agree(cluster,
                               cluster_probe(cluster, check.study, check.directory, &check.probe));
    if (status == DALPCE_OK && check.study && check.probe.rank)
        status = report_all(&check, cluster);
    if (check.directory) {
        const Status removed = file_remove_tree(check.directory);
        status = status == DALPCE_OK ? removed : status;
    }
    study_free(check.study);
    free(check.probe.rank);
    free(check.parent);
    free(check.directory);
    return cluster_finish(cluster, status);
}
