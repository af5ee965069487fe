/* The study file: what it means, how it is overridden and compared, and each way to get it wrong.
 */
#include "study/study.h"
#include "base/file.h"
#include "base/text.h"
#include "support/folder.h"
#include "support/unit.h"

#include <string.h>

#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char FULL[] =
    "inputs:\n"
    "  - {name: F, distribution: uniform, lower: 31.6e3, upper: 772.6e3}\n"
    "  - {name: E, distribution: lognormal, mean: 12e9, std: 1.2e9}\n"
    "  - {name: A, distribution: normal, mean: 0.06, std: 0.003, lower: 0}\n"
    "correlation: [[E, A, 0.3]]\n"
    "outputs: [y, peak stress]\n"
    "model:\n"
    "  command: ccx truss {{F}}\n"
    "  ranks: 4\n"
    "  launcher: [srun, -n, '4']\n"
    "  templates: {truss.inp: ./truss.inp.in}\n"
    "  files: [mesh.msh, /data/table]\n"
    "  results: {y: {file: truss.dat, pattern: 'disp\\s+(\\S+)'}}\n"
    "  fail_on: '\\*ERROR'\n"
    "  timeout: 30m\n"
    "  retries: 1\n"
    "  keep: all\n"
    "method: {name: classic, degree: 3, restart: never, solver: omp, cut: variance}\n"
    "stop: {runs: 1_000, error: 1e-4, time: 2h}\n"
    "schedule: {mode: batch, size: 8, checkpoint: 5m}\n"
    "import: earlier.csv\n"
    "seed: 18446744073709551615\n"
    "slurm: {nodes: 2, time: 90, partition: long, setup: [module load ccx], requeue: 0}\n";

static const char JUMP[] = "model: {builtin: jump}\nstop: {runs: 500}\n";

static Status parse(const char *text, const char *const *overrides, Study **study)
{
    size_t count = 0;
    while (overrides && overrides[count])
        count++;
    return study_parse(text, "s.yaml", "/home/a", count, overrides, study);
}

/* The study as a later job gets it: from the stored text. */
static Study *stored(const char *text, const char *const *overrides)
{
    Study *first, *second;
    ck_ok(parse(text, overrides, &first));
    ck_ok(parse(first->text, NULL, &second));
    char difference[DIFFERENCE_SIZE];
    ck_assert_msg(study_compare(first, second, difference) == CHANGE_NONE, "%s", difference);
    study_free(first);
    return second;
}

static void check_refused(const char *text, const char *const *overrides, const char *message)
{
    Study *study;
    ck_assert_msg(parse(text, overrides, &study) == DALPCE_INVALID, "no failure for: %s", message);
    ck_assert_msg(strstr(status_message(), message), "'%s' lacks '%s'", status_message(), message);
    ck_assert_ptr_null(study);
}

START_TEST(every_key_arrives)
{
    for (int rewritten = 0; rewritten <= 1; rewritten++) {
        Study *s = stored(FULL, rewritten ? SET("model.keep=all") : NULL);
        double mean, std;
        distribution_moments(&s->space->marginal[1], &mean, &std);
        ck_assert_double_eq_tol(mean, 12e9, 1e-3);
        ck_assert_double_eq_tol(std, 1.2e9, 1e-3);
        ck_assert(s->space->marginal[0].upper == 772.6e3 && s->space->marginal[2].lower == 0);
        ck_assert(s->space->correlation[5] == 0.3 && !s->space->correlated[0]);
        ck_assert_str_eq(s->outputs.item[1], "peak stress");
        const ModelSpec *m = &s->model;
        ck_assert_str_eq(m->command.shell, "ccx truss {{F}}");
        ck_assert(m->launcher.words.count == 3 && !m->launcher.words.item[3]);
        ck_assert_str_eq(m->templates.value[0], "/home/a/truss.inp.in");
        ck_assert_str_eq(m->files.item[1], "/data/table");
        ck_assert_str_eq(m->results[0].pattern, "disp\\s+(\\S+)");
        ck_assert_str_eq(m->fail_on.item[0], "\\*ERROR");
        ck_assert_str_eq(m->delimiter[1], "}}");
        ck_assert(m->kind == MODEL_COMMAND && !m->results[1].file && !m->results[1].pattern);
        ck_assert(m->ranks == 4 && m->timeout == 1800 && m->retries == 1 && m->keep == KEEP_ALL);
        const LearnerSettings *l = &s->learner;
        ck_assert(l->method == METHOD_CLASSIC && l->degree == 3 && l->restart == RESTART_NEVER);
        ck_assert(l->solver == SOLVER_OMP && l->cut == CUT_VARIANCE && l->seed == UINT64_MAX);
        ck_assert(l->budget == 1000 && s->stop.error == 1e-4 && s->stop.time == 7200);
        ck_assert(s->schedule.mode == SCHEDULE_BATCH && s->schedule.size == 8 &&
                  s->schedule.checkpoint == 300);
        ck_assert_str_eq(s->imports.item[0], "/home/a/earlier.csv");
        ck_assert(s->slurm.nodes == 2 && s->slurm.time == 5400 && s->slurm.requeue == 0);
        ck_assert_str_eq(s->slurm.setup.item[0], "module load ccx");
        study_free(s);
    }
}
END_TEST

START_TEST(builtins_bring_their_inputs)
{
    const struct {
        const char *const *overrides;
        size_t dim;
        const char *last;
    } cases[] = {{NULL, 2, "x2"},
                 {SET("model.dimension=8"), 8, "x8"},
                 {SET("inputs.x5.upper=2", "model.dimension=5"), 5, "x5"},
                 {SET("model.builtin=toy"), 1, "x1"},
                 {SET("model.builtin=bars23"), 10, "P6"},
                 {SET("model.builtin=truss", "inputs.F.upper=5e5"), 2, "delta"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Study *s = stored(JUMP, cases[i].overrides);
        ck_assert_uint_eq(s->space->dim, cases[i].dim);
        ck_assert_str_eq(s->space->name[cases[i].dim - 1], cases[i].last);
        ck_assert_str_eq(s->outputs.item[0], "y");
        ck_assert(s->learner.method == METHOD_HP && s->schedule.mode == SCHEDULE_ASYNC);
        ck_assert(s->space->marginal[0].upper == 5e5 || strcmp(s->model.builtin, "truss") != 0);
        study_free(s);
    }
}
END_TEST

START_TEST(overrides_do_what_they_say)
{
    Study *s =
        stored(FULL, SET("method.name=hp", "schedule.mode=async", "stop.error=", "stop.runs=2e3",
                         "model.command=echo \"a: b\" # 'c'", "model.templates.sub/a.b=x.in",
                         "import=[a.csv, 'b, c.csv']", "slurm.time=1:30", "inputs.F="));
    ck_assert(s->learner.method == METHOD_HP && s->learner.degree == 0);
    ck_assert(s->schedule.mode == SCHEDULE_ASYNC && s->stop.error == 0 && s->stop.runs == 2000);
    ck_assert_str_eq(s->model.command.shell, "echo \"a: b\" # 'c'");
    ck_assert_str_eq(s->model.templates.key[1], "sub/a.b");
    ck_assert_str_eq(s->imports.item[1], "/home/a/b, c.csv");
    ck_assert(s->slurm.time == 90 && s->space->dim == 2);
    study_free(s);
    s = stored(JUMP, SET("method=classic", "method.degree=4", "schedule.size=4"));
    ck_assert(s->learner.method == METHOD_CLASSIC && s->learner.degree == 4);
    ck_assert(s->schedule.mode == SCHEDULE_BATCH);
    study_free(s);
    s = stored(
        "inputs: [&a {name: a, distribution: gamma, shape: 2, scale: 3}, {<<: *a, name: a.b}]\n"
        "outputs: y\nmodel: {plugin: m.so, options: {n: 'null', k: 1}}\nstop: {time: 1h}",
        SET("inputs.a.b.shape=5", "model.options.k="));
    ck_assert(s->space->marginal[0].parameter[0] == 2 && s->space->marginal[1].parameter[0] == 5);
    ck_assert_uint_eq(s->model.options.count, 1);
    ck_assert_str_eq(s->model.options.value[0], "null");
    study_free(s);
}
END_TEST

START_TEST(bad_values_name_their_cause)
{
    const char *cases[][2] = {
        {"stop.rnus=5", "stop: unknown key 'rnus'; did you mean 'runs'?"},
        {"inputs.E.std=0", "s.yaml:3: inputs.E: std must be above 0"},
        {"inputs.A.std=-1", "s.yaml:4: inputs.A: std must be above 0"},
        {"inputs.F.lower=1e6", "lower (1000000) must be below upper (772600)"},
        {"inputs.F.upper=.inf", "upper is inf"},
        {"inputs.A.upper=-1", "lower (0) must be below upper (-1)"},
        {"inputs.A.lower=1", "no probability between"},
        {"inputs.E.log_std=1", "two kinds of parameters are mixed"},
        {"inputs.E.std=", "std is missing"},
        {"inputs.F.min=2", "did you mean 'lower'?"},
        {"inputs.E.cv=0.1", "the coefficient of variation is 'cov'"},
        {"runs=500", "as stop.runs"},
        {"model=truss", "say which kind it is"},
        {"inputs.E.shape=2", "unknown key 'shape'"},
        {"inputs.E.mean=1,5", "decimal point"},
        {"inputs.E.distribution=lognromal", "did you mean 'lognormal'?"},
        {"inputs.E.name=F", "the name 'F' is used twice"},
        {"inputs.G.upper=1", "unknown name 'G'"},
        {"outputs=[y, F]", "name 'F' is used twice"},
        {"outputs=[]", "no output is named"},
        {"correlation=[[E, a, 0.3]]", "unknown input 'a'"},
        {"correlation=[[E, A, 1]]", "strictly between -1 and 1"},
        {"correlation=[[E, A, 0.3], [A, E, 0.4]]", "another correlation"},
        {"correlation=[[E, A, 0.9], [F, E, 0.9], [F, A, -0.5]]", "not positive definite"},
        {"model.plugin=m.so", "of one kind only"},
        {"model.options.a=1", "a command model does not take this key"},
        {"model.results.z.file=f", "unknown key 'z'"},
        {"model.protocol=dakota", "the results file holds every output"},
        {"model.timeout=10:30", "expected a time such as"},
        {"model.ranks=0", "must be at least 1"},
        {"method.initial=50", "classic has no such setting; it belongs to global"},
        {"method.degree=31", "past the limit of 30"},
        {"stop.runs=1.000", "ambiguous"},
        {"stop.runs=1e9", "past the limit of 2000000"},
        {"stop=", "nothing says when to stop"},
        {"stop.runs.a=1", "is a single value"},
        {"slurm.partition=a\nb", "must be one line"},
        {"slurm.options=mem", "an option of sbatch"},
        {"seed", "key.path=value"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check_refused(FULL, SET(cases[i][0]), cases[i][1]);
    check_refused(JUMP, SET("stop.runs=2"), "2 runs are too few for one fit");
    check_refused(JUMP, SET("method.degree=3"), "hp has no such setting");
    check_refused(JUMP, SET("method=sse", "stop={error: 1e-3}"), "needs 'runs'");
    check_refused(JUMP, SET("model.dimension=201"), "past the limit of 200");
    check_refused(JUMP, SET("model.dimension=100", "method={name: classic, degree: 10}"), "limit");
    check_refused(JUMP, SET("model.builtin=truss", "inputs.F="), "truss takes 2, but there are 1");
}
END_TEST

START_TEST(bad_yaml_names_its_line)
{
    const char *cases[][2] = {
        {"# nothing\n", "s.yaml: the study is empty"},
        {"F,y\n1,2\n", "this is no study"},
        {"seed: 1\nmodle: {builtin: toy}", "s.yaml:2: unknown key 'modle'; did you mean 'model'?"},
        {"model:\n  bulitin: toy", "s.yaml:2: model: unknown key 'bulitin'"},
        {"seed: 1\n\nseed: 2", "s.yaml:3: the key 'seed' is given twice, first on line 1"},
        {"model:\n\tbuiltin: toy", "indent with spaces"},
        {"model: {command: run {{F}}}", "put quotes around"},
        {"model:\n  command: {{F}}", "put quotes around"},
        {"model: {fail_on: \"\\d+\"}", "single quotes"},
        {"model: {builtin: toy}\nstop: {runs: 1,000}", "s.yaml:2: stop: a stray '000'"},
        {"model: {builtin: toy}\nstop: {runs:50}", "a space after the colon"},
        {"model: {builtin: toy}\nstop: 50", "write it as {runs: ...}"},
        {"seed: 1\n---\nseed: 2", "s.yaml:2: a second document"},
        {"seed: &a [*a]", "no anchor's name"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        check_refused(cases[i][0], NULL, cases[i][1]);
}
END_TEST

START_TEST(files_as_people_save_them_mean_the_same)
{
    const char *forms[] = {
        "\xef\xbb\xbf"
        "inputs:\r\n  - name: µ\r\n    distribution: Normal\r\n    mean: -2\r\n    std: "
        "'1e3'\r\noutputs: y",
        "---\rinputs: [{name: \xb5, distribution: normal, mean: -2.0, std: 1.0D+03}]\routputs: "
        "[y]\r---\r",
        "inputs:\n\t- name: µ\n\t\tdistribution: normal\n\t  mean: -2\t# m\n\t\tstd: 1_000\n "
        "\noutputs:\n\t- y\n",
        "inputs:\n\u00a0\u00a0-\u00a0{name:\u00a0µ, distribution: normal, mean: \u22122, std: "
        "1000}\noutputs: [y]\nstop:\n",
        "{\n\t\"inputs\": [{\"name\":\"\\u00b5\", \"distribution\":\"normal\", \"mean\":-2, "
        "\"std\":1000}],\n\t\"outputs\": [\"y\"]\n}",
    };
    folder_enter();
    for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
        Study *s;
        ck_ok(file_write("s.yaml", forms[i], strlen(forms[i])));
        ck_ok(study_load("s.yaml", 0, NULL, &s));
        ck_assert_str_eq(s->space->name[0], "µ");
        ck_assert(s->space->marginal[0].parameter[0] == -2 &&
                  s->space->marginal[0].parameter[1] == 1000);
        study_free(stored(s->text, NULL));
        study_free(s);
    }
    folder_leave();
}
END_TEST

START_TEST(depth_and_aliases_are_bounded)
{
    Text deep = {0}, laughs = {0};
    for (size_t i = 0; i < 1000000; i++)
        text_add_char(&deep, '[');
    check_refused(deep.data, NULL, "deeper than the limit");
    text_add(&laughs, "a0: &a0 [x]\n");
    for (int level = 1; level < 12; level++) {
        text_format(&laughs, "a%d: &a%d [", level, level);
        for (int i = 0; i < 10; i++)
            text_format(&laughs, "*a%d, ", level - 1);
        text_add(&laughs, "]\n");
    }
    check_refused(laughs.data, NULL, "with each alias written out");
    text_free(&deep);
    text_free(&laughs);
}
END_TEST

START_TEST(a_comparison_names_the_difference)
{
    const struct {
        const char *override;
        StudyChange change;
        const char *difference;
    } cases[] = {
        {"stop.runs=5000", CHANGE_NONE, ""},
        {"method=hp", CHANGE_NONE, ""},
        {"model.timeout=1h", CHANGE_NONE, ""},
        {"model.ranks=8", CHANGE_NONE, ""},
        {"model.templates.truss.inp=truss.inp.in", CHANGE_NONE, ""},
        {"inputs.F.upper=772600.0", CHANGE_NONE, ""},
        {"model.command=ccx", CHANGE_MODEL, "model.command was ccx truss {{F}}, and is now ccx"},
        {"model.results.y.file=a", CHANGE_MODEL,
         "model.results.y.file was truss.dat, and is now a"},
        {"model.links=/b", CHANGE_MODEL, "model.links was not set, and is now [/b]"},
        {"model=", CHANGE_MODEL, "model.command was ccx truss {{F}}, and is now not set"},
        {"inputs.F.upper=8e5", CHANGE_INPUTS, "inputs.F.upper was 772600, and is now 800000"},
        {"inputs.E.std=1e9", CHANGE_INPUTS, "inputs.E.std was 1200000000, and is now 1000000000"},
        {"inputs.F.name=P", CHANGE_PROBLEM, "inputs was [F, E, A], and is now [P, E, A]"},
        {"correlation=", CHANGE_INPUTS, "the correlation of E and A was 0.3, and is now 0"},
        {"outputs=y", CHANGE_PROBLEM, "outputs was [y, 'peak stress'], and is now [y]"},
    };
    Study *before = stored(FULL, NULL);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        Study *now = stored(FULL, SET(cases[i].override));
        char difference[DIFFERENCE_SIZE];
        ck_assert_int_eq(study_compare(before, now, difference), cases[i].change);
        ck_assert_str_eq(difference, cases[i].difference);
        study_free(now);
    }
    study_free(before);
}
END_TEST

int main(void)
{
    return RUN_TESTS("study", every_key_arrives, builtins_bring_their_inputs,
                     overrides_do_what_they_say, bad_values_name_their_cause,
                     bad_yaml_names_its_line, files_as_people_save_them_mean_the_same,
                     depth_and_aliases_are_bounded, a_comparison_names_the_difference);
}
