#include "cluster/slurm/batch_script.h"

#include "base/log.h"
#include "base/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Each part is shell code that reads the variables written before it. */

static const char traps[] =
    "\n"
    "# USR1 is SLURM's warning that time is running out, and is passed on to the ranks.\n"
    "# TERM means that the job is being cancelled, or that SLURM requeues it itself.\n"
    "launcher='' ending=''\n"
    "trap '[ -z \"$launcher\" ] || kill -USR1 \"$launcher\"' USR1\n"
    "trap 'ending=yes' TERM\n";

static const char inheritance[] =
    "\n"
    "# A job that is submitted from within another inherits settings of that one's step.\n"
    "[ -z \"${SLURM_CPU_BIND_LIST:-}\" ] || unset \"${!SLURM_CPU_BIND@}\"\n"
    "[ \"${SLURM_MPI_TYPE:-}\" != none ] || unset SLURM_MPI_TYPE\n";

static const char launch[] =
    "\n"
    "runs() { \"$dalpce\" runs \"$directory\" 2>/dev/null | tail -n +2 | wc -l; }\n"
    "before=$(runs)\n"
    "read -ra start < <(\"$dalpce\" launcher) || exit 1\n"
    "[ -z \"$ending\" ] || exit 75\n"
    "\"${start[@]}\" \"${run[@]}\" &\n"
    "launcher=$!\n"
    "while kill -0 \"$launcher\" 2>/dev/null; do # a signal ends a wait early\n"
    "    wait \"$launcher\" || true\n"
    "done\n"
    "status=0\n"
    "wait \"$launcher\" || status=$?\n"
    "launcher=''\n";

/* The state says more than the launcher's exit status: srun gives 0 for a step that never started,
 * and other than 75 when it had to kill ranks. */
static const char requeue[] =
    "\n"
    "state_is() {\n"
    "    \"$dalpce\" status \"$directory\" --json 2>/dev/null |\n"
    "        grep -Eq '\"state\": *\"('\"$1\"')\"'\n"
    "}\n"
    "stop() {\n"
    "    echo \"dalpce: not requeued: $1\" >&2\n"
    "    exit $((status == 0 ? 1 : status))\n"
    "}\n"
    "[ -z \"$ending\" ] || exit \"$status\"\n"
    "made=$(($(runs) - before))\n"
    "if state_is finished && ((status == 0 || made > 0)); then\n"
    "    exit 0\n"
    "elif [ \"$status\" = 2 ] || ! state_is 'stopped|killed'; then\n"
    "    stop 'the job failed'\n"
    "elif ((made <= 0)); then\n"
    "    stop 'this job finished no model run'\n"
    "elif [ \"${SLURM_RESTART_COUNT:-0}\" -ge \"$most_requeues\" ]; then\n"
    "    stop \"slurm.requeue is $most_requeues; submit again to carry on\"\n"
    "fi\n"
    "echo \"dalpce: requeueing job $SLURM_JOB_ID\" >&2\n"
    "scontrol requeue \"$SLURM_JOB_ID\" || stop 'SLURM refused; submit again to carry on'\n"
    "exit 75\n";

/* sbatch reads these lines itself: it knows quotes and the backslash, and expands nothing. */
static void add_directive(Text *script, const char *option, const char *value)
{
    const char *quote = value[strcspn(value, " \t\"'\\#")] ? "\"" : "";
    text_format(script, "#SBATCH --%s=%s", option, quote);
    for (; *value; value++)
        text_format(script, "%s%c", strchr("\"\\", *value) ? "\\" : "", *value);
    text_format(script, "%s\n", quote);
}

/* In this path SLURM reads %j as the job, and %% as a %. */
static void add_log_directive(Text *script, const char *directory)
{
    Text path = {0};
    for (; *directory; directory++)
        text_format(&path, "%s%c", *directory == '%' ? "%" : "", *directory);
    text_add(&path, "/slurm-%j.out");
    add_directive(script, "output", text_string(&path));
    script->failed |= path.failed;
    text_free(&path);
}

static void add_directives(const BatchJob *job, size_t tasks, Text *script)
{
    const SlurmSpec *slurm = &job->study->slurm;
    text_add(script, "#SBATCH --job-name=dalpce\n");
    if (slurm->nodes > 0)
        text_format(script, "#SBATCH --nodes=%zu\n", slurm->nodes);
    if (tasks > 0)
        text_format(script, "#SBATCH --ntasks=%zu\n", tasks);
    const double minutes = ceil(slurm->time / 60);
    if (isinf(minutes))
        text_add(script, "#SBATCH --time=UNLIMITED\n");
    else if (minutes > 0)
        text_format(script, "#SBATCH --time=%02.0f:%02.0f:00\n", floor(minutes / 60),
                    fmod(minutes, 60));
    if (slurm->partition)
        add_directive(script, "partition", slurm->partition);
    if (slurm->account)
        add_directive(script, "account", slurm->account);
    add_log_directive(script, job->directory);
    text_add(script, "#SBATCH --open-mode=append\n");
    /* The signal may come a minute early, which a very short job cannot spare. The program also
     * watches the clock itself. */
    text_format(script, "#SBATCH --signal=B:USR1@%.0f\n",
                minutes > 0 ? fmin(120, 10 * minutes) : 120);
    text_add(script, "#SBATCH --requeue\n");
    for (size_t i = 0; i < slurm->options.count; i++)
        text_format(script, "#SBATCH %s\n", slurm->options.item[i]);
}

static void add_settings(const BatchJob *job, Text *script)
{
    const SlurmSpec *slurm = &job->study->slurm;
    text_add(script, "\ncd ");
    text_add_shell_word(script, job->study->folder);
    text_add(script, " || exit 1\n");
    for (size_t i = 0; i < slurm->setup.count; i++)
        text_format(script, "%s\n", slurm->setup.item[i]);
    text_add(script, "set +e +o pipefail\n\ndalpce=");
    text_add_shell_word(script, job->program);
    text_add(script, "\ndirectory=");
    text_add_shell_word(script, job->directory);
    text_add(script, "\nrun=(\"$dalpce\" run ");
    text_add_shell_word(script, job->study_path);
    text_add(script, " --out \"$directory\"");
    for (size_t i = 0; i < job->run_options.count; i++) {
        text_add_char(script, ' ');
        text_add_shell_word(script, job->run_options.item[i]);
    }
    text_format(script, ")\nmost_requeues=%zu\n", slurm->requeue);
}

static bool counts_tasks(const Strings *options)
{
    for (size_t i = 0; i < options->count; i++)
        if (strncmp(options->item[i], "--ntasks", 8) == 0 ||
            strncmp(options->item[i], "-n", 2) == 0)
            return true;
    return false;
}

/* 0 leaves it to an option. */
static Status choose_tasks(const BatchJob *job, size_t *tasks)
{
    const SlurmSpec *slurm = &job->study->slurm;
    const size_t ranks = job->study->model.ranks, least = ranks > 1 ? ranks + 1 : 1;
    *tasks = slurm->tasks;
    if (counts_tasks(&slurm->options) || counts_tasks(&job->sbatch_options))
        return DALPCE_OK;
    if (*tasks == 0 && slurm->nodes > 0)
        return FAIL(DALPCE_INVALID, "slurm.nodes needs slurm.tasks, the ranks on all nodes "
                                    "together; SLURM would start one a node");
    if (*tasks == 0) {
        *tasks = least;
        log_warning("without slurm.tasks the job makes one model run at a time");
    }
    if (*tasks < least)
        return FAIL(DALPCE_INVALID,
                    "slurm.tasks is %zu, but a model run takes %zu ranks and one more coordinates",
                    *tasks, ranks);
    if ((*tasks - 1) % ranks > 0)
        log_warning(
            "slurm.tasks is %zu, of which %zu would run no model; one more than a multiple of "
            "model.ranks uses all",
            *tasks, (*tasks - 1) % ranks);
    return DALPCE_OK;
}

Status batch_script_write(const BatchJob *job, Text *script)
{
    if (strpbrk(job->directory, "\\\n\r"))
        return FAIL(DALPCE_INVALID,
                    "%s: SLURM cannot write its log to a path with a backslash or a line break; "
                    "give another --out",
                    job->directory);
    size_t tasks;
    TRY(choose_tasks(job, &tasks));
    text_add(script, "#!/bin/bash\n# Written by dalpce submit.\n");
    add_directives(job, tasks, script);
    text_add(script, traps);
    text_add(script, inheritance);
    add_settings(job, script);
    text_add(script, launch);
    text_add(script, requeue);
    return text_status(script);
}

static void add_count_from(Text *line, const char *option, const char *variable)
{
    const char *text = getenv(variable);
    uint64_t count;
    if (text && number_parse_count(text, &count))
        text_format(line, " %s%llu", option, (unsigned long long)count);
}

/* Not every release of srun inherits the job's --cpus-per-task. Open MPI would bind a rank to one
 * core or one socket, however many CPUs it was given. */
void batch_launcher_write(const MpiSite *site, Text *line)
{
    if (site->kind == LAUNCHER_SRUN) {
        text_format(line, "srun --mpi=%s --kill-on-bad-exit=1 --export=ALL", site->interface);
        add_count_from(line, "--cpus-per-task=", "SLURM_CPUS_PER_TASK");
        return;
    }
    text_format(line, "%s%s", site->mpirun, site->hydra ? "" : " --bind-to none");
    add_count_from(line, "-n ", "SLURM_NTASKS");
}
