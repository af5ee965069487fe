/* Commands as models, run for real in a folder with an awkward name. */
#include "base/file.h"
#include "base/text.h"
#include "model/model.h"
#include "study/study.h"
#include "support/unit.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static char folder[] = "/tmp/it's a \"$HOME\" `{{x}}`; XXXXXX";
static Study *study;
static Outcome outcome;
static double y[2];
static const char *cancel_file; /* the run is cancelled once this exists */

static void put(const char *name, const char *text)
{
    ck_ok(file_write(name, text, strlen(text)));
    ck_assert_int_eq(chmod(name, strncmp(text, "#!", 2) == 0 ? 0755 : 0644), 0);
}

static const char *contents(const char *name)
{
    static char *text;
    free(text);
    ck_ok(file_read(name, 1 << 20, &text, NULL));
    return text;
}

static bool cancelled(void *context)
{
    (void)context;
    return cancel_file && file_exists(cancel_file);
}

static void declare(const char *outputs, const char *model)
{
    Text text = {0};
    text_format(&text,
                "inputs: [{name: a, distribution: uniform, lower: 0, upper: 9},\n"
                "         {name: b, distribution: uniform, lower: -9, upper: 0}]\n"
                "outputs: [%s]\nstop: {runs: 100}\nmodel:\n%s\n",
                outputs, model);
    study_free(study);
    ck_ok(file_remove_tree("out"));
    ck_ok(study_parse(text_string(&text), "study.yaml", folder, 0, NULL, &study));
    text_free(&text);
}

/* Run 7, at a = 1.5 and b = -2. */
static Verdict run(const char *outputs, const char *section)
{
    declare(outputs, section);
    Model *model;
    ck_ok(model_check(study));
    ck_ok(model_open(study, &(Worker){.ranks = 1, .directory = "out", .cancelled = cancelled},
                     &model));
    ck_ok(model_evaluate(model, 7, (double[]){1.5, -2}, y, &outcome));
    model_close(model);
    return outcome.verdict;
}

static double value_of(const char *section)
{
    const Verdict verdict = run("y", section);
    ck_assert_msg(verdict == VERDICT_OK, "%s: %s\n%s", section, outcome.reason, outcome.output);
    return y[0];
}

static void expect_failure(const char *section, const char *reason)
{
    ck_assert_msg(run("y", section) == VERDICT_FAILED, "%s", section);
    ck_assert_msg(strstr(outcome.reason, reason), "%s", outcome.reason);
}

static void expect_refusal(const char *section, const char *cause)
{
    declare("y", section);
    ck_assert_msg(model_check(study) == DALPCE_INVALID, "%s", section);
    ck_assert_msg(strstr(status_message(), cause), "%s", status_message());
}

START_TEST(programs_and_scripts_are_named_from_the_study)
{
    put("say it", "#!/bin/sh\necho \"$1\"\n");
    put("say", "#!/bin/sh\necho \"$1\"\n");
    put("plain.sh", "echo \"$1\"\n");
    ck_assert_double_eq(value_of("  command: ./say {{a}}"), 1.5);
    ck_assert_double_eq(value_of("  command: say {{b}} | cat"), -2);
    ck_assert_double_eq(value_of("  command: \"'./say it' {{run}}\""), 7);
    ck_assert_double_eq(value_of("  command: [./say it, '{{a}}']"), 1.5);
    ck_assert_double_eq(value_of("  command: sh -e plain.sh {{a}}"), 1.5);
    ck_assert_double_eq(value_of("  command: [sh, plain.sh, '{{b}}']"), -2);
    ck_assert_double_eq(value_of("  command: true && \"$DALPCE_STUDY_DIR/say\" 4"), 4);
    ck_assert_double_eq(value_of("  command: printenv N\n  launcher: env N={{ranks}}"), 1);
    ck_assert(!file_exists("out/work"));
}
END_TEST

START_TEST(words_of_a_list_reach_no_shell)
{
    value_of("  command: [sh, -c, 'printf %s \"$0\" >word; echo 1', '$(a) `b` \"; {{a}}']\n"
             "  keep: all");
    ck_assert_str_eq(contents("out/work/7.1/word"), "$(a) `b` \"; 1.5");
}
END_TEST

START_TEST(a_run_gets_its_templates_files_and_links)
{
    ck_ok(file_make_folders("case/system"));
    put("case/system/deck", "as it was");
    put("case/result", "y 99\n");
    put("mesh $1", "3\n");
    put("deck.in", "y {{a}}\n");
    put("run.in", "#!/bin/sh\ncp case/system/deck case/result; echo {{b}} | cat - 'mesh $1'\n");
    const char *staged = "  templates: {case/system/deck: deck.in, go: run.in}\n"
                         "  files: [case]\n  links: [mesh $1]\n  keep: all\n"
                         "  results: {y: {file: case/result, pattern: 'y (.*)'}}\n";
    char section[512];
    snprintf(section, sizeof section, "%s  command: go", staged);
    ck_assert_int_eq(run("y, z", section), VERDICT_OK);
    ck_assert(y[0] == 1.5 && y[1] == 3);
    ck_assert_str_eq(contents("out/work/7.1/stdout.txt"), "-2\n3\n");
    ck_assert_str_eq(contents("case/system/deck"), "as it was");

    snprintf(section, sizeof section, "%s  command: 'true'", staged);
    expect_failure(section, "the command wrote no case/result");
}
END_TEST

START_TEST(each_kind_of_failure_has_its_reason)
{
    expect_failure("  command: seq 500; echo bad pivot >&2; exit 3", "exit status 3");
    ck_assert_ptr_nonnull(strstr(outcome.output, "499\n500\nbad pivot"));
    ck_assert(file_exists("out/work/7.1/stderr.txt"));
    expect_failure("  command: kill -ALRM $$", "killed by signal 14");
    expect_failure("  command: echo 1; sleep 60\n  timeout: 0.1", "timed out");
    expect_failure("  command: echo NaN", "y is NaN");
    expect_failure("  command: 'true'", "standard output is empty");
    expect_failure("  command: echo 1 2", "'1 2', not 1 number");
    expect_failure("  command: echo x\n  results: {y: {pattern: 'u (.*)'}}", "nothing in standard");
    expect_failure("  command: mkfifo r\n  results: {y: {file: r}}", "wrote no r");
    expect_failure("  command: echo ' *ERROR in x' >&2; echo 1\n  fail_on: ['\\*ERROR']",
                   "standard error says '*ERROR in x'");
    expect_failure("  command: echo {{b:%4.2f}}\n  keep: none", "wider than the 4 columns");
    ck_assert(!file_exists("out/work"));
}
END_TEST

START_TEST(a_retry_gets_a_new_folder)
{
    const char *flaky = "  command: ls ../*/tried && echo 5 || { touch tried; exit 1; }\n"
                        "  retries: 3";
    ck_assert_double_eq(value_of(flaky), 5);
    ck_assert(file_exists("out/work/7.1/tried") && !file_exists("out/work/7.2"));
    expect_failure("  command: exit 1\n  retries: 2", "exit status 1");
    ck_assert(file_exists("out/work/7.3") && !file_exists("out/work/7.4"));
}
END_TEST

START_TEST(scratch_is_left_clean_and_failures_come_home)
{
    setenv("NODE_DISK", "fast disk", 1);
    expect_failure("  command: pwd >where; ln -s nowhere link; exit 1\n"
                   "  scratch: ${NODE_DISK}/runs",
                   "exit status 1");
    ck_assert_ptr_nonnull(strstr(contents("out/work/7.1/where"), "/fast disk/runs/dalpce-7."));
    ck_assert_int_eq(rmdir("fast disk/runs"), 0);
}
END_TEST

START_TEST(a_match_is_found_anywhere_in_a_long_log)
{
    ck_assert_double_eq(value_of("  command: echo u 1; echo u 2; yes 'a line of a log' | head -c "
                                 "20000000\n  results: {y: {pattern: '^u (.*)'}}"),
                        2);
}
END_TEST

/* The solver starts a daemon, and a child that ignores TERM if `stubborn`. Both note their ids. */
static Verdict run_family(bool stubborn, const char *then)
{
    char script[512];
    snprintf(script, sizeof script,
             "#!/bin/sh\ncd \"$DALPCE_STUDY_DIR\"; rm -f a b\n"
             "(setsid sh -c 'echo $$ >a; exec sleep 600' &)\n"
             "sh -c '%s echo $$ >b; exec sleep 600' &\n"
             "until [ -s a ] && [ -s b ]; do sleep 0.01; done\n%s\n",
             stubborn ? "trap \"\" TERM;" : "", then);
    put("family", script);
    const Verdict verdict = run("y", "  command: [./family]");
    for (int i = 0; i < 2; i++)
        ck_assert(kill((pid_t)strtol(contents(i ? "a" : "b"), NULL, 10), 0) != 0 && errno == ESRCH);
    return verdict;
}

START_TEST(no_process_outlives_its_run)
{
    ck_assert_int_eq(run_family(false, "echo 1"), VERDICT_OK);
    ck_assert_int_eq(run_family(false, "trap 'echo 1; exit 0' TERM; kill $PPID; wait"),
                     VERDICT_INTERRUPTED);
    cancel_file = "ready";
    ck_assert_int_eq(run_family(true, "touch ready; wait"), VERDICT_INTERRUPTED);
    ck_assert(!file_exists("out/work"));
    cancel_file = NULL;
}
END_TEST

START_TEST(a_solver_inherits_no_descriptor_and_ignores_slurms_warning)
{
    ck_assert_int_eq(dup2(STDERR_FILENO, 40), 40);
    ck_assert_double_eq(value_of("  command: kill -USR1 $$; cat; test ! -e /proc/$$/fd/40 && "
                                 "test ! -e /proc/$$/fd/3 && echo 1"),
                        1);
}
END_TEST

START_TEST(a_dakota_driver_is_called_as_dakota_does)
{
    put("driver", "#!/bin/sh\n[ \"$1 $2\" = \"$DAKOTA_PARAMETERS_FILE $DAKOTA_RESULTS_FILE\" ] &&\n"
                  "tr -s ' ' <\"$1\" >seen && echo '2.5 y' >\"$2\"\n");
    ck_assert_double_eq(value_of("  command: driver\n  protocol: dakota\n  keep: all"), 2.5);
    ck_assert_str_eq(contents("out/work/7.1/seen"),
                     " 2 variables\n 1.5000000000000000e+00 a\n -2.0000000000000000e+00 b\n"
                     " 1 functions\n 1 ASV_1:y\n 2 derivative_variables\n 1 DVV_1:a\n 2 DVV_2:b\n"
                     " 0 analysis_components\n 7 eval_id\n 0 metadata\n");
    ck_assert_double_eq(value_of("  command: [driver]\n  protocol: dakota-aprepro\n  keep: all"),
                        2.5);
    ck_assert_str_eq(contents("out/work/7.1/seen"),
                     " { DAKOTA_VARS = 2 }\n { a = 1.5000000000000000e+00 }\n"
                     " { b = -2.0000000000000000e+00 }\n { DAKOTA_FNS = 1 }\n { ASV_1:y = 1 }\n"
                     " { DAKOTA_DER_VARS = 2 }\n { DVV_1:a = 1 }\n { DVV_2:b = 2 }\n"
                     " { DAKOTA_AN_COMPS = 0 }\n { DAKOTA_EVAL_ID = 7 }\n"
                     " { DAKOTA_METADATA = 0 }\n");
    for (const char *line = contents("out/work/7.1/params.in"); *line;
         line = strchr(line, '\n') + 1)
        ck_assert_uint_eq(strspn(line, " "), 20);
}
END_TEST

START_TEST(a_bad_study_is_refused_before_any_run)
{
    put("text", "{{c}}\n");
    ck_ok(file_make_folders("shared"));
    expect_refusal("  command: ./absent", "no program ./absent");
    expect_refusal("  command: [absent]", "or on the PATH");
    expect_refusal("  command: ./text", "not executable");
    expect_refusal("  command: echo {{A}}", "did you mean 'a'");
    expect_refusal("  command: x\n  templates: {t: text}", "text:1: no input is named 'c'");
    expect_refusal("  command: x\n  templates: {t: absent}", "absent");
    expect_refusal("  command: x\n  files: [absent]", "No such file");
    expect_refusal("  command: x\n  files: [text]\n  links: [text]", "two files named text");
    expect_refusal("  command: x\n  links: [shared]\n  results: {y: {file: shared/r}}", "share");
    expect_refusal("  command: x\n  fail_on: ['*ERROR']", "model.fail_on");
    expect_refusal("  plugin: ./absent.so", "absent.so");
}
END_TEST

int main(void)
{
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return EXIT_FAILURE;
    const int status = RUN_TESTS(
        "solver", programs_and_scripts_are_named_from_the_study, words_of_a_list_reach_no_shell,
        a_run_gets_its_templates_files_and_links, each_kind_of_failure_has_its_reason,
        a_retry_gets_a_new_folder, scratch_is_left_clean_and_failures_come_home,
        a_match_is_found_anywhere_in_a_long_log, no_process_outlives_its_run,
        a_solver_inherits_no_descriptor_and_ignores_slurms_warning,
        a_dakota_driver_is_called_as_dakota_does, a_bad_study_is_refused_before_any_run);
    return file_remove_tree(folder) == DALPCE_OK ? status : EXIT_FAILURE;
}
