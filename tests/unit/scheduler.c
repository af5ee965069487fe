#include "cluster/schedule/scheduler.h"
#include "cluster/schedule/lookahead.h"
#include "support/simulation.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

enum { DIM = 2, BUDGET = 96, BATCH = 8 };

static double stepped(const void *context, size_t dim, const double *x)
{
    (void)context;
    (void)dim;
    return x[1] > 0.9 ? NAN : sin(3 * x[0]) * exp(x[1]) + (x[0] > 0.61);
}

static const LearnerSettings classic = {.method = METHOD_CLASSIC, .seed = 3, .budget = BUDGET};

static Simulated simulated(Simulation simulation, Pack *state)
{
    Space *space;
    Simulated outcome;
    ck_ok(trial_unit_space(DIM, &space));
    simulation.problem = (Problem){space, stepped, NULL};
    ck_ok(simulate(&simulation, &outcome));
    if (state)
        ck_ok(learner_save(outcome.learner, state));
    learner_free(outcome.learner);
    space_free(space);
    return outcome;
}

static void assert_same(Pack *a, Pack *b)
{
    ck_assert_uint_eq(a->count, b->count);
    ck_assert_mem_eq(a->values, b->values, a->count * sizeof *a->values);
    pack_free(b);
}

START_TEST(the_reserve_covers_a_pause_within_its_bound)
{
    Lookahead lookahead = {.workers = 100};
    lookahead_note_pause(&lookahead, 2, 1000);
    ck_assert_uint_eq(lookahead_reserve(&lookahead, 1000), 0); /* no run has been timed */
    lookahead_note_run(&lookahead, 10);
    ck_assert_uint_eq(lookahead_reserve(&lookahead, 1000), 35); /* 29 + √29 */
    lookahead_note_pause(&lookahead, 50, 1000);
    ck_assert_uint_eq(lookahead_reserve(&lookahead, 1000), 200);
    lookahead_note_pause(&lookahead, 0.01, 1400);
    ck_assert_uint_eq(lookahead_reserve(&lookahead, 1400), 240); /* the span before still counts */
    lookahead_note_pause(&lookahead, 0.01, 1900);
    ck_assert_uint_eq(lookahead_reserve(&lookahead, 1900), 0);
}
END_TEST

START_TEST(no_point_waits_when_runs_are_long)
{
    const Simulated outcome = simulated((Simulation){.settings = classic,
                                                     .workers = 8,
                                                     .run_seconds = 600,
                                                     .spread = 0.5,
                                                     .refit_seconds = 0.05},
                                        NULL);
    ck_assert_uint_eq(outcome.runs, BUDGET);
    ck_assert_uint_eq(outcome.most_waiting, 0);
    ck_assert_double_gt(outcome.thinking, 0);
    ck_assert_double_gt(outcome.busy_share, 0.999);
}
END_TEST

/* With no reserve, a worker that comes free during a refit would wait for half a run. */
START_TEST(a_reserve_keeps_workers_busy_through_slow_refits)
{
    Simulation simulation = {
        .settings = classic, .workers = 16, .run_seconds = 10, .spread = 0.5, .refit_seconds = 5};
    simulation.settings.budget = 600;
    const Simulated outcome = simulated(simulation, NULL);
    ck_assert_uint_eq(outcome.runs, 600);
    ck_assert_double_gt(outcome.thinking, outcome.seconds / 4);
    ck_assert_double_gt(outcome.busy_share, 0.96);
    ck_assert_uint_le(outcome.most_waiting, 20); /* about 16, as the mean run length wavers */
}
END_TEST

static Simulation in_batches(size_t workers)
{
    return (Simulation){.settings = classic,
                        .schedule = {SCHEDULE_BATCH, BATCH, 0},
                        .workers = workers,
                        .run_seconds = 1,
                        .spread = 1,
                        .refit_seconds = 0.3};
}

START_TEST(batches_do_not_depend_on_the_workers)
{
    Pack one = {0}, many = {0};
    simulated(in_batches(1), &one);
    for (size_t workers = 2; workers < 20; workers += 5) {
        ck_assert_uint_eq(simulated(in_batches(workers), &many).runs, BUDGET);
        assert_same(&one, &many);
    }
    pack_free(&one);
}
END_TEST

typedef struct Journal {
    size_t count;
    struct {
        size_t id;
        double x[DIM], y;
    } run[BUDGET + 1];
} Journal;

static void record(Journal *journal, Scheduler *scheduler)
{
    for (size_t i = 0; i < journal->count; i++) {
        ck_assert_mem_ne(journal->run[i].x, journal->run[journal->count].x, sizeof(double[DIM]));
        ck_assert_uint_ne(journal->run[i].id, journal->run[journal->count].id);
    }
    ck_assert_uint_lt(journal->count, BUDGET);
    const double *x = journal->run[journal->count].x;
    const double y = journal->run[journal->count].y = stepped(NULL, DIM, x);
    ck_ok(scheduler_give(scheduler, journal->run[journal->count++].id, x, &y, 1));
}

/* One job on one worker, with no checkpoint to start from. It dies once the journal has `until`
 * runs, and gives the point that it was to run next. */
static void job(ScheduleMode mode, Journal *journal, size_t until, const double *adopted,
                Pack *state)
{
    const SchedulerSettings plan = {
        .dim = DIM, .outputs = 1, .budget = BUDGET, .schedule = {mode, BATCH, 0}};
    Space *space;
    Learner *learner;
    Scheduler *scheduler;
    ck_ok(trial_unit_space(DIM, &space));
    ck_ok(learner_create(&classic, space, 1, NULL, &learner));
    ck_ok(scheduler_create(&plan, learner, &scheduler));
    for (size_t i = 0; i < journal->count; i++)
        ck_ok(
            scheduler_recall(scheduler, journal->run[i].id, journal->run[i].x, &journal->run[i].y));
    if (adopted)
        ck_ok(scheduler_adopt(scheduler, 0, adopted));
    while (!scheduler_stop_reason(scheduler))
        if (scheduler_prepare(scheduler, adopted ? 3 : 1)) {
            ck_ok(scheduler_work(scheduler));
            ck_ok(scheduler_accept(scheduler, 0));
        } else {
            const size_t next = journal->count;
            ck_assert(scheduler_take(scheduler, &journal->run[next].id, journal->run[next].x));
            if (next == until)
                break;
            record(journal, scheduler);
        }
    ck_ok(scheduler_flush(scheduler));
    const LearnerProgress progress = learner_progress(learner);
    ck_assert_uint_eq(progress.ok + progress.failed, journal->count);
    if (state)
        ck_ok(learner_save(learner, state));
    scheduler_free(scheduler);
    learner_free(learner);
    space_free(space);
}

START_TEST(batches_are_replayed_from_the_journal)
{
    Journal whole = {0}, broken = {0};
    Pack unbroken = {0}, resumed = {0};
    job(SCHEDULE_BATCH, &whole, SIZE_MAX, NULL, &unbroken);
    for (size_t until = 3; until < BUDGET; until += 13)
        job(SCHEDULE_BATCH, &broken, until, NULL, NULL);
    job(SCHEDULE_BATCH, &broken, SIZE_MAX, NULL, &resumed);
    ck_assert_uint_eq(whole.count, BUDGET);
    ck_assert_mem_eq(whole.run, broken.run, BUDGET * sizeof *whole.run);
    assert_same(&unbroken, &resumed);
    pack_free(&unbroken);
}
END_TEST

START_TEST(a_change_of_schedule_loses_and_repeats_nothing)
{
    for (size_t until = 5; until < BUDGET; until += 22)
        for (ScheduleMode mode = SCHEDULE_ASYNC; mode <= SCHEDULE_BATCH; mode++) {
            Journal journal = {0};
            job(mode, &journal, until, NULL, NULL);
            job(mode == SCHEDULE_ASYNC ? SCHEDULE_BATCH : SCHEDULE_ASYNC, &journal, SIZE_MAX, NULL,
                NULL);
            ck_assert_uint_eq(journal.count, BUDGET);
        }
}
END_TEST

/* A learner that starts from nothing asks for its first point again. */
START_TEST(an_adopted_point_runs_first_and_once)
{
    Journal journal = {0};
    job(SCHEDULE_ASYNC, &journal, 0, NULL, NULL);
    const double lost[DIM] = {journal.run[0].x[0], journal.run[0].x[1]};
    job(SCHEDULE_ASYNC, &journal, SIZE_MAX, lost, NULL);
    ck_assert_uint_eq(journal.count, BUDGET);
    ck_assert_mem_eq(journal.run[0].x, lost, sizeof lost);
}
END_TEST

int main(void)
{
    return RUN_TESTS(
        "scheduler", the_reserve_covers_a_pause_within_its_bound, no_point_waits_when_runs_are_long,
        a_reserve_keeps_workers_busy_through_slow_refits, batches_do_not_depend_on_the_workers,
        batches_are_replayed_from_the_journal, a_change_of_schedule_loses_and_repeats_nothing,
        an_adopted_point_runs_first_and_once);
}
