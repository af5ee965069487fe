#include "model/process/site.h"

#include "model/process/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void copy_name(const char *from, char name[SITE_NAME_SIZE])
{
    static const char letters[] = "abcdefghijklmnopqrstuvwxyz0123456789_";
    snprintf(name, SITE_NAME_SIZE, "%.*s", (int)strspn(from, letters), from);
}

/* The line reads "MpiDefault = NAME". With no default, NAME is "none" or "(null)". */
static void ask_default_interface(char name[SITE_NAME_SIZE])
{
    static const char key[] = "\nMpiDefault";
    Text config = {0};
    const char *line =
        process_ask("scontrol show config", &config) ? strstr(text_string(&config), key) : NULL;
    const char *value = line ? line + strlen(key) : "";
    copy_name(value + strspn(value, " ="), name);
    text_free(&config);
}

/* Open MPI 5 has only PMIx, and earlier releases have PMI-2 only if they were configured for it.
 * With an interface that it lacks, an MPI makes each process a job of one rank. */
static bool suits(MpiBuild build, const char *interface)
{
    if (!*interface || strcmp(interface, "none") == 0)
        return false;
    return strncmp(interface, "pmix", 4) == 0 ? build.pmix : !build.open_mpi;
}

static bool is_offered(const char *interface)
{
    Text list = {0};
    const bool offered =
        process_ask("srun --mpi=list", &list) && strstr(text_string(&list), interface);
    text_free(&list);
    return offered;
}

/* The user's choice, else the site's if it suits, else the MPI's usual one if SLURM has that. */
static void choose_interface(MpiBuild build, char name[SITE_NAME_SIZE])
{
    const char *chosen = getenv("SLURM_MPI_TYPE"), *usual = build.pmix ? "pmix" : "pmi2";
    copy_name(chosen && strcmp(chosen, "none") != 0 ? chosen : "", name);
    if (*name)
        return;
    ask_default_interface(name);
    if (!suits(build, name))
        copy_name(is_offered(usual) ? usual : "", name);
}

/* Returns whether the program answers. If it does, `site` takes it. */
static bool try_mpirun(const char *name, MpiSite *site)
{
    char command[2 * SITE_NAME_SIZE];
    Text version = {0};
    snprintf(command, sizeof command, "%s --version", name);
    const bool answers = process_ask(command, &version);
    if (answers) {
        const char *text = text_string(&version);
        snprintf(site->mpirun, sizeof site->mpirun, "%s", name);
        site->hydra = strstr(text, "HYDRA") || strstr(text, "Intel(R) MPI");
    }
    text_free(&version);
    return answers;
}

MpiSite site_detect(MpiBuild build, LauncherKind wanted)
{
    MpiSite site = {.kind = wanted, .mpirun = "mpirun", .hydra = !build.open_mpi};
    const bool automatic = wanted == LAUNCHER_AUTOMATIC;
    /* The shell of salloc has a job, but is on none of its nodes. */
    const bool in_job = getenv("SLURM_JOB_ID") && getenv("SLURMD_NODENAME");
    if (wanted == LAUNCHER_SRUN || (automatic && in_job))
        choose_interface(build, site.interface);
    if (automatic)
        site.kind = *site.interface ? LAUNCHER_SRUN : LAUNCHER_MPIRUN;
    if (site.kind != LAUNCHER_MPIRUN)
        return site;
    try_mpirun("mpirun", &site);
    /* Debian installs both MPIs side by side, and `mpirun` may be the other one's. */
    if (automatic && site.hydra == build.open_mpi)
        try_mpirun(build.open_mpi ? "mpirun.openmpi" : "mpirun.mpich", &site);
    return site;
}
