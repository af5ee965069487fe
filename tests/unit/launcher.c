/* Where a parallel solver is started, and in what environment. */
#include "model/process/launcher.h"
#include "model/process/environment.h"
#include "support/unit.h"

#include <string.h>

static const char *joined(const Words *words)
{
    static Text text;
    text_truncate(&text, 0);
    for (size_t i = 0; i < words->count; i++)
        text_format(&text, "%s%s", i ? " " : "", words->item[i]);
    return text_string(&text);
}

#define ck_has(words, part) ck_assert_msg(strstr(joined(words), part), "%s", joined(words))

static const Placement placements[] = {{"n2", {0x0c}}, {"n1", {0x01}}, {"n2", {0x80, 0x05}}};

START_TEST(in_a_job_srun_gets_the_nodes_and_cores_of_the_worker)
{
    setenv("SLURM_JOB_ID", "5", 1);
    setenv("SLURMD_NODENAME", "n2", 1);
    setenv("SLURM_MPI_TYPE", "pmi2", 1);
    setenv("SLURM_CPUS_PER_TASK", "2", 1);
    Launcher launcher = {0};
    ck_ok(launcher_init(&launcher, &(ModelSpec){.ranks = 3}, placements));
    ck_has(&launcher.prefix, "srun --mpi=pmi2 --overlap --ntasks=3 --nodelist=n2,n2,n1 ");
    ck_has(&launcher.prefix, " --mem=0 ");
    ck_has(&launcher.prefix, "env --unset=SLURM_CPUS_PER_TASK srun ");
    ck_has(&launcher.prefix, " env SLURM_CPUS_PER_TASK=2 /bin/sh ");
    ck_has(&launcher.prefix, " 0) cpus=2-3;; 1) cpus=7-8,10-10;; 2) cpus=0-0;; ");
    ck_assert(!launcher.one_node);
    ck_assert_int_eq(CPU_COUNT_S(sizeof launcher.cpus, launcher.cpus), 5);
    launcher_free(&launcher);
}
END_TEST

START_TEST(outside_a_job_mpirun_does)
{
    unsetenv("SLURM_JOB_ID");
    Launcher launcher = {0};
    ck_ok(launcher_init(&launcher, &(ModelSpec){.ranks = 3}, placements));
    ck_has(&launcher.prefix, "mpirun -n 3 --bind-to none --host n2,n2,n1 ");
    ck_has(&launcher.prefix, " -x DALPCE_STUDY_DIR ");
    launcher_free(&launcher);
    ck_assert_int_eq(launcher_kind(&(ModelSpec){.ranks = 1}), LAUNCHER_NONE);
    ck_assert_int_eq(launcher_kind(&(ModelSpec){.ranks = 4, .launcher.shell = "none"}),
                     LAUNCHER_NONE);
}
END_TEST

START_TEST(the_environment_loses_our_launch_and_keeps_the_users_settings)
{
    const char *const variables[] = {
        "HOME=/h",       "OMPI_COMM_WORLD_RANK=3", "OMPI_MCA_orte_hnp_uri=x",  "OMPI_MCA_btl=self",
        "PMIX_RANK=3",   "PMIX_MCA_gds=hash",      "SLURM_STEP_ID=0",          "SLURM_JOB_ID=5",
        "SLURM_JOBID=5", "SLURM_CPU_BIND=mask",    "OMPI_ALLOW_RUN_AS_ROOT=1", NULL};
    Words environment = {0};
    environment_inherit(variables, false, &environment);
    ck_assert_str_eq(joined(&environment), "HOME=/h OMPI_MCA_btl=self PMIX_MCA_gds=hash "
                                           "SLURM_JOB_ID=5 OMPI_ALLOW_RUN_AS_ROOT=1");
    environment_set(&environment, "HOME", "/g");
    ck_assert_uint_eq(environment.count, 5);
    ck_has(&environment, "HOME=/g");
    words_free(&environment);
    environment_inherit(variables, true, &environment);
    ck_has(&environment, "SLURM_JOBID=5");
    words_free(&environment);
}
END_TEST

int main(void)
{
    return RUN_TESTS("launcher", in_a_job_srun_gets_the_nodes_and_cores_of_the_worker,
                     outside_a_job_mpirun_does,
                     the_environment_loses_our_launch_and_keeps_the_users_settings);
}
