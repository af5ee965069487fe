/* Where a parallel solver is started, and in what environment. */
#include "model/process/launcher.h"
#include "base/file.h"
#include "model/process/environment.h"
#include "support/unit.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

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
    const MpiSite site = {LAUNCHER_SRUN, .interface = "pmi2"};
    setenv("SLURM_CPUS_PER_TASK", "2", 1);
    Launcher launcher = {0};
    ck_ok(launcher_init(&launcher, &(ModelSpec){.ranks = 3}, &site, placements));
    ck_has(&launcher.prefix, "srun --mpi=pmi2 --overlap --ntasks=3 --nodelist=n2,n2,n1 ");
    ck_has(&launcher.prefix, " --mem=0 ");
    ck_has(&launcher.prefix, "env --unset=SLURM_CPUS_PER_TASK srun ");
    ck_has(&launcher.prefix, " env SLURM_CPUS_PER_TASK=2 /bin/sh ");
    ck_has(&launcher.prefix, " 0) cpus=2-3;; 1) cpus=7-8,10-10;; 2) cpus=0-0;; ");
    ck_assert_str_eq(launcher.nodes.data, "n2,n1");
    ck_assert_str_eq(launcher.counts.data, "2,1");
    ck_assert(!launcher.one_node);
    ck_assert_int_eq(CPU_COUNT_S(sizeof launcher.cpus, launcher.cpus), 5);
    launcher_free(&launcher);
}
END_TEST

START_TEST(outside_a_job_mpirun_does)
{
    unsetenv("SLURM_JOB_ID");
    MpiSite site = {LAUNCHER_MPIRUN, .mpirun = "mpirun"};
    Launcher launcher = {0};
    ck_ok(launcher_init(&launcher, &(ModelSpec){.ranks = 3}, &site, placements));
    ck_has(&launcher.prefix, "mpirun -n 3 --bind-to none --host n2,n2,n1 ");
    ck_has(&launcher.prefix, " -x DALPCE_STUDY_DIR ");
    launcher_free(&launcher);
    site.hydra = true;
    ck_ok(launcher_init(&launcher, &(ModelSpec){.ranks = 3}, &site, placements));
    ck_has(&launcher.prefix, "mpirun -n 3 -hosts n2,n2,n1 /bin/sh ");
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

START_TEST(a_placement_keeps_a_range_of_its_cpus)
{
    Placement placement = {"n", {0x8d, 0x05}}; /* 0, 2, 3, 7, 8 and 10 */
    Text list = {0};
    ck_assert_uint_eq(placement_count_cpus(&placement), 6);
    placement_keep(&placement, 2, 3);
    placement_add_cpu_list(&placement, &list);
    ck_assert_str_eq(list.data, "3-3,7-8");
    text_free(&list);
}
END_TEST

static void put_program(const char *name, const char *script)
{
    ck_ok(file_write(name, script, strlen(script)));
    ck_assert_int_eq(chmod(name, 0755), 0);
}

/* SLURM's commands are stand-ins that print what releases 22.05 and 23.11 do. */
START_TEST(the_launcher_suits_the_site_and_the_mpi)
{
    static const MpiBuild open_mpi = {true, true}, mpich = {false, false};
    static const struct {
        const MpiBuild *build;
        const char *chosen, *site_default, *offered, *expected;
    } cases[] = {
        {&open_mpi, "", "none", "pmi2 pmix", "pmix"},
        {&open_mpi, "none", "(null)", "pmi2 pmix", "pmix"},
        {&open_mpi, "", "pmix_v3", "pmi2 pmix", "pmix_v3"},
        {&open_mpi, "", "cray_shasta", "cray_shasta pmix", "pmix"},
        {&open_mpi, "", "pmi2", "pmi2", "mpirun"},
        {&open_mpi, "pmi2", "none", "pmi2 pmix", "pmi2"},
        {&mpich, "", "cray_shasta", "cray_shasta pmi2 pmix", "cray_shasta"},
        {&mpich, "", "pmix", "pmi2 pmix", "pmi2"},
        {&mpich, "", "none", "pmix", "mpirun.mpich"},
    };
    char folder[] = "/tmp/dalpce-site-XXXXXX";
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    put_program("scontrol",
                "#!/bin/sh\nprintf 'MinJobAge = 300\\nMpiDefault      = %s\\n' $DEFAULT");
    put_program("srun", "#!/bin/sh\nprintf 'srun: %s\\n' none $OFFERED >&2");
    put_program("mpirun", "#!/bin/sh\necho 'mpirun (Open MPI) 4.1.4'");
    put_program("mpirun.mpich", "#!/bin/sh\necho 'HYDRA build details:'");
    setenv("PATH", folder, 1);
    setenv("SLURM_JOB_ID", "5", 1);
    setenv("SLURMD_NODENAME", "n2", 1);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        setenv("SLURM_MPI_TYPE", cases[i].chosen, 1);
        setenv("DEFAULT", cases[i].site_default, 1);
        setenv("OFFERED", cases[i].offered, 1);
        const MpiSite site = site_detect(*cases[i].build, LAUNCHER_AUTOMATIC);
        ck_assert_str_eq(site.kind == LAUNCHER_SRUN ? site.interface : site.mpirun,
                         cases[i].expected);
    }
    const MpiSite named = site_detect(mpich, LAUNCHER_MPIRUN);
    ck_assert(strcmp(named.mpirun, "mpirun") == 0 && !named.hydra);
    ck_ok(file_remove_tree(folder));
}
END_TEST

int main(void)
{
    return RUN_TESTS("launcher", in_a_job_srun_gets_the_nodes_and_cores_of_the_worker,
                     outside_a_job_mpirun_does, a_placement_keeps_a_range_of_its_cpus,
                     the_launcher_suits_the_site_and_the_mpi,
                     the_environment_loses_our_launch_and_keeps_the_users_settings);
}
