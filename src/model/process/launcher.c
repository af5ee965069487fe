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
    if (spec->ranks == 1)
        return LAUNCHER_NONE;
    /* The shell of salloc has a job, but is on none of its nodes. */
    return getenv("SLURM_JOB_ID") && getenv("SLURMD_NODENAME") ? LAUNCHER_SRUN : LAUNCHER_MPIRUN;
}

static bool share_host(const Placement *a, const Placement *b)
{
    return strcmp(a->host, b->host) == 0;
}

static bool has_cpu(const Placement *placement, size_t cpu)
{
    return cpu < PLACEMENT_CPUS && (placement->cpus[cpu / 8] >> cpu % 8 & 1);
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

/* As taskset takes them: 0-3,8-8. */
static void add_cpu_list(const Placement *placement, Text *text)
{
    const char *comma = "";
    for (size_t cpu = 0; cpu < PLACEMENT_CPUS; cpu++) {
        if (!has_cpu(placement, cpu))
            continue;
        const size_t first = cpu;
        while (has_cpu(placement, cpu + 1))
            cpu++;
        text_format(text, "%s%zu-%zu", comma, first, cpu);
        comma = ",";
    }
}

/* Neither launcher can be given other CPUs for each node, so every rank of the solver moves itself
 * to its placement. It also ignores USR1, which SLURM's warning would otherwise kill it with. */
static void add_binding(Launcher *launcher, const Placement *placements, size_t count)
{
    Text script = {0};
    text_format(&script, "trap '' USR1; case %s in",
                launcher->kind == LAUNCHER_SRUN ? "$SLURM_PROCID"
                                                : "${OMPI_COMM_WORLD_RANK:-$PMI_RANK}");
    for (size_t i = 0; i < count; i++) {
        text_format(&script, " %zu) cpus=", i);
        add_cpu_list(&placements[i], &script);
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
static void add_srun(Launcher *launcher, size_t count)
{
    const char *interface = getenv("SLURM_MPI_TYPE");
    const char *threads = getenv("SLURM_CPUS_PER_TASK");
    Words *prefix = &launcher->prefix;
    if (threads) {
        words_add(prefix, "env");
        words_add(prefix, "--unset=SLURM_CPUS_PER_TASK");
    }
    words_add(prefix, "srun");
    words_format(prefix, "--mpi=%s",
                 interface && strcmp(interface, "none") != 0 ? interface : "pmix");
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

/* Ranks that mpirun starts through ssh get only the variables that it is told of. */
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

static void add_mpirun(Launcher *launcher, const ModelSpec *spec)
{
    const size_t count = spec->ranks;
    Words *prefix = &launcher->prefix;
    words_add(prefix, "mpirun");
    words_add(prefix, "-n");
    words_format(prefix, "%zu", count);
    words_add(prefix, "--bind-to");
    words_add(prefix, "none");
    words_add(prefix, "--host");
    if (launcher->one_node)
        words_format(prefix, "localhost:%zu", count);
    else {
        words_add(prefix, text_string(&launcher->hosts));
        add_exports(prefix, spec);
    }
}

static void describe(Launcher *launcher, const Placement *placements, size_t count)
{
    launcher->one_node = share_host(&placements[0], &placements[count - 1]);
    for (size_t i = 0; i < count; i++) {
        text_format(&launcher->hosts, "%s%s", i ? "," : "", placements[i].host);
        for (size_t cpu = 0; cpu < PLACEMENT_CPUS && share_host(&placements[i], &placements[0]);
             cpu++)
            if (has_cpu(&placements[i], cpu))
                CPU_SET_S(cpu, sizeof launcher->cpus, launcher->cpus);
    }
}

Status launcher_init(Launcher *launcher, const ModelSpec *spec, const Placement *placements)
{
    const size_t count = spec->ranks;
    Placement *ordered;
    TRY(ALLOC(ordered, count));
    placement_here(&ordered[0]);
    for (size_t i = 0; i < count; i++)
        ordered[i] = placements ? placements[i] : ordered[0];
    gather_by_host(ordered, count);
    describe(launcher, ordered, count);
    launcher->kind = launcher_kind(spec);
    if (launcher->kind == LAUNCHER_SRUN)
        add_srun(launcher, count);
    if (launcher->kind == LAUNCHER_MPIRUN)
        add_mpirun(launcher, spec);
    if (launcher->prefix.count > 0)
        add_binding(launcher, ordered, count);
    free(ordered);
    TRY(text_status(&launcher->hosts));
    return words_status(&launcher->prefix);
}

void launcher_free(Launcher *launcher)
{
    words_free(&launcher->prefix);
    text_free(&launcher->hosts);
}
