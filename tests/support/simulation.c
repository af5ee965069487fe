#include "support/simulation.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/random.h"

#include <math.h>

typedef struct Slot {
    size_t id;
    double start, end; /* `end` is infinite while the worker is free */
    double x[LIMIT_INPUTS];
} Slot;

typedef struct World {
    const Simulation *setup;
    Simulated *outcome;
    Scheduler *scheduler;
    Slot *slot;
    size_t running;
    double now, step_seconds, step_end; /* `step_end` is infinite while the learner is idle */
    double busy_seconds;
} World;

static double run_length(const Simulation *setup, size_t id)
{
    const Random key = {.seed = setup->workers, .purpose = RANDOM_VALIDATION, .stream = id};
    const double normal =
        sqrt(-2 * log(random_uniform(key, 0))) * cos(2 * M_PI * random_uniform(key, 1));
    return setup->run_seconds * exp(setup->spread * (normal - setup->spread / 2));
}

static void start_runs(World *w)
{
    for (Slot *slot = w->slot; slot < w->slot + w->setup->workers; slot++)
        if (isinf(slot->end) && scheduler_take(w->scheduler, &slot->id, slot->x)) {
            slot->start = w->now;
            slot->end = w->now + run_length(w->setup, slot->id);
            w->running++;
            w->outcome->runs++;
            w->outcome->busy_share = w->busy_seconds / (w->now * (double)w->setup->workers);
        }
}

static Status start_step(World *w)
{
    Simulated *outcome = w->outcome;
    if (isfinite(w->step_end))
        return DALPCE_OK;
    const LearnerProgress before = learner_progress(outcome->learner);
    const size_t asked = before.ok + before.failed + before.pending;
    outcome->most_waiting = size_max(outcome->most_waiting, asked - outcome->runs);
    if (!scheduler_prepare(w->scheduler, w->setup->workers - w->running))
        return DALPCE_OK;
    const double start = clock_cpu();
    TRY(scheduler_work(w->scheduler));
    w->step_seconds = clock_cpu() - start;
    if (w->setup->refit_seconds > 0) {
        const bool refit = learner_progress(outcome->learner).error != before.error;
        w->step_seconds = refit ? w->setup->refit_seconds : 0;
    }
    w->step_end = w->now + w->step_seconds;
    outcome->thinking += w->step_seconds;
    outcome->longest_step = fmax(outcome->longest_step, w->step_seconds);
    return DALPCE_OK;
}

static Status next_event(World *w)
{
    Slot *first = w->slot;
    for (Slot *slot = w->slot; slot < w->slot + w->setup->workers; slot++)
        first = slot->end < first->end ? slot : first;
    const double then = fmin(first->end, w->step_end);
    if (isinf(then))
        return FAIL(DALPCE_FAILED, "the scheduler is stuck after %zu runs", w->outcome->runs);
    w->busy_seconds += (then - w->now) * (double)w->running;
    w->now = then;
    if (then == w->step_end) {
        w->step_end = INFINITY;
        return scheduler_accept(w->scheduler, w->step_seconds);
    }
    const Problem *problem = &w->setup->problem;
    const double y = problem->f(problem->context, problem->space->dim, first->x);
    first->end = INFINITY;
    w->running--;
    return scheduler_give(w->scheduler, first->id, first->x, &y, then - first->start);
}

static Status play(World *w)
{
    for (size_t i = 0; i < w->setup->workers; i++)
        w->slot[i].end = INFINITY;
    while (!scheduler_stop_reason(w->scheduler)) {
        start_runs(w);
        TRY(start_step(w));
        TRY(next_event(w));
    }
    w->outcome->seconds = w->now;
    return scheduler_flush(w->scheduler);
}

Status simulate(const Simulation *simulation, Simulated *outcome)
{
    Status status;
    const Space *space = simulation->problem.space;
    const SchedulerSettings plan = {.dim = space->dim,
                                    .outputs = 1,
                                    .budget = simulation->settings.budget,
                                    .schedule = simulation->schedule,
                                    .workers = simulation->workers};
    World world = {.setup = simulation, .outcome = outcome, .step_end = INFINITY};
    *outcome = (Simulated){0};
    TRY_DONE(ALLOC(world.slot, simulation->workers));
    TRY_DONE(learner_create(&simulation->settings, space, 1, NULL, &outcome->learner));
    TRY_DONE(scheduler_create(&plan, outcome->learner, &world.scheduler));
    status = play(&world);
done:
    scheduler_free(world.scheduler);
    free(world.slot);
    return status;
}
