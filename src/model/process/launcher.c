#include "model/process/launcher.h"

#include <string.h>

static bool is_named(const CommandLine *launcher, const char *name)
{
    const char *word = launcher->words.count == 1 ? launcher->words.item[0] : launcher->shell;
    return word && strcmp(word, name) == 0;
}

LauncherKind launcher_kind(const ModelSpec *spec)
{
    if (is_named(&spec->launcher, "none"))
        return LAUNCHER_NONE;
    if (is_named(&spec->launcher, "srun"))
        return LAUNCHER_SRUN;
    if (is_named(&spec->launcher, "mpirun"))
        return LAUNCHER_MPIRUN;
    if (spec->launcher.shell || spec->launcher.words.count > 0)
        return LAUNCHER_CUSTOM;
    return spec->ranks == 1 ? LAUNCHER_NONE : LAUNCHER_AUTOMATIC;
}

static bool share_host(const Placement *a, const Placement *b)
{
    return strcmp(a->host, b->host) == 0;
}

/* mpirun fills one node after the other, so the placements of a node are put side by side. */
static void gather_by_host(Placement *placements, size_t count)
{
    for (size_t next = 1; next < count; next++) {
        size_t found = next;
        while (found < count && !share_host(&placements[found], &placements[next - 1]))
            found++;
        if (found == count)
            continue;
        const Placement moved = placements[found];
        memmove(placements + next + 1, placements + next, (found - next) * sizeof *placements);
        placements[next] = moved;
    }
}

/* Neither launcher can be given other CPUs for each node, so every rank of the solver moves itself
 * to its placement. It also ignores USR1, which SLURM's warning would otherwise kill it with. */
static void add_binding(Launcher *launcher, const Placement *placements, size_t count)
{
    Text script = {0};
    text_format(&script, "trap '' USR1; true >>" LAUNCHER_STARTED "; case %s in",
                launcher->kind == LAUNCHER_SRUN ? "$SLURM_PROCID"
                                                : "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}");
    for (size_t i = 0; i < count; i++) {
        text_format(&script, " %zu) cpus=", i);
        placement_add_cpu_list(&placements[i], &script);
        text_add(&script, ";;");
    }
    text_add(&script, " esac; taskset -pc \"$cpus\" $$ >/dev/null 2>&1; exec \"$@\"");
    words_add(&launcher->prefix, "/bin/sh");
    words_add(&launcher->prefix, "-c");
    words_add(&launcher->prefix, text_string(&script));
    words_add(&launcher->prefix, "sh");
    launcher->prefix.failed |= script.failed;
    text_free(&script);
}

/* The solver's step must overlap ours, because our sleeping ranks hold the CPUs. Before SLURM 22.05
 * that does not cover memory, for which the step would wait for ever unless it claims none.
 *
 * Some releases of srun read SLURM_CPUS_PER_TASK, and then confine the step to CPUs of their own
 * choice, which need not be its placements. So that variable is hidden from srun and set again for
 * the solver. */
static void add_srun(Launcher *launcher, const MpiSite *site, size_t count)
{
    const char *threads = getenv("SLURM_CPUS_PER_TASK");
    Words *prefix = &launcher->prefix;
    if (threads) {
        words_add(prefix, "env");
        words_add(prefix, "--unset=SLURM_CPUS_PER_TASK");
    }
    words_add(prefix, "srun");
    if (*site->interface)
        words_format(prefix, "--mpi=%s", site->interface);
    words_add(prefix, "--overlap");
    words_format(prefix, "--ntasks=%zu", count);
    words_format(prefix, "--nodelist=%s", text_string(&launcher->hosts));
    words_add(prefix, "--distribution=arbitrary");
    words_add(prefix, "--cpu-bind=none");
    words_add(prefix, "--mem=0");
    words_add(prefix, "--kill-on-bad-exit=1");
    words_add(prefix, "--export=ALL");
    words_add(prefix, "--job-name=solver");
    if (threads) {
        words_add(prefix, "env");
        words_format(prefix, "SLURM_CPUS_PER_TASK=%s", threads);
    }
}

static void add_export(Words *prefix, const char *name)
{
    words_add(prefix, "-x");
    words_add(prefix, name);
}

/* Ranks that Open MPI starts through ssh get only the variables that it is told of. */
static void add_exports(Words *prefix, const ModelSpec *spec)
{
    static const char *const inherited[] = {"PATH", "LD_LIBRARY_PATH", "OMP_NUM_THREADS"};
    for (size_t i = 0; i < sizeof inherited / sizeof *inherited; i++)
        if (getenv(inherited[i]))
            add_export(prefix, inherited[i]);
    add_export(prefix, "DALPCE_STUDY_DIR");
    if (spec->protocol != PROTOCOL_NONE) {
        add_export(prefix, "DAKOTA_PARAMETERS_FILE");
        add_export(prefix, "DAKOTA_RESULTS_FILE");
    }
}

static void add_open_mpi_options(Launcher *launcher, const ModelSpec *spec)
{
    Words *prefix = &launcher->prefix;
    words_add(prefix, "--bind-to");
    words_add(prefix, "none");
    words_add(prefix, "--host");
    if (launcher->one_node)
        words_format(prefix, "localhost:%zu", spec->ranks);
    else {
        words_add(prefix, text_string(&launcher->hosts));
        add_exports(prefix, spec);
    }
}

/* Hydra passes on the whole environment. It finds SLURM by variables that a solver does not get. */
static void add_hydra_options(Launcher *launcher)
{
    Words *prefix = &launcher->prefix;
    if (launcher->one_node || getenv("SLURM_JOB_ID")) {
        words_add(prefix, "-bootstrap");
        words_add(prefix, launcher->one_node ? "fork" : "slurm");
    }
    words_add(prefix, "-hosts");
    words_add(prefix, launcher->one_node ? "localhost" : text_string(&launcher->hosts));
}

static void add_mpirun(Launcher *launcher, const MpiSite *site, const ModelSpec *spec)
{
    words_add(&launcher->prefix, site->mpirun);
    words_add(&launcher->prefix, "-n");
    words_format(&launcher->prefix, "%zu", spec->ranks);
    if (site->hydra)
        add_hydra_options(launcher);
    else
        add_open_mpi_options(launcher, spec);
}

static void count_by_node(Launcher *launcher, const Placement *placements, size_t count)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && share_host(&placements[end], &placements[first]))
            end++;
        text_format(&launcher->nodes, "%s%s", first ? "," : "", placements[first].host);
        text_format(&launcher->counts, "%s%zu", first ? "," : "", end - first);
    }
}

static void describe(Launcher *launcher, const Placement *placements, size_t count)
{
    launcher->one_node = share_host(&placements[0], &placements[count - 1]);
    for (size_t i = 0; i < count; i++) {
        text_format(&launcher->hosts, "%s%s", i ? "," : "", placements[i].host);
        for (size_t cpu = 0; cpu < PLACEMENT_CPUS && share_host(&placements[i], &placements[0]);
             cpu++)
            if (placement_has_cpu(&placements[i], cpu))
                CPU_SET_S(cpu, sizeof launcher->cpus, launcher->cpus);
    }
}

Status launcher_init(Launcher *launcher, const ModelSpec *spec, const MpiSite *site,
                     const Placement *placements)
{
    const size_t count = spec->ranks;
    Placement *ordered;
    TRY(ALLOC(ordered, count));
    placement_here(&ordered[0]);
    for (size_t i = 0; i < count; i++)
        ordered[i] = placements ? placements[i] : ordered[0];
    gather_by_host(ordered, count);
    describe(launcher, ordered, count);
    count_by_node(launcher, ordered, count);
    launcher->kind = site->kind;
    if (launcher->kind == LAUNCHER_SRUN)
        add_srun(launcher, site, count);
    if (launcher->kind == LAUNCHER_MPIRUN)
        add_mpirun(launcher, site, spec);
    if (launcher->prefix.count > 0)
        add_binding(launcher, ordered, count);
    free(ordered);
    TRY(text_status(&launcher->hosts));
    TRY(text_status(&launcher->nodes));
    TRY(text_status(&launcher->counts));
    return words_status(&launcher->prefix);
}

void launcher_free(Launcher *launcher)
{
    words_free(&launcher->prefix);
    text_free(&launcher->hosts);
    text_free(&launcher->nodes);
    text_free(&launcher->counts);
    *launcher = (Launcher){0};
}
