#include "cluster/planner.h"

#include "base/memory.h"
#include "cluster/pace.h"
#include "cluster/rows.h"

#include <string.h>

/* All that planner_work touches. */
typedef struct Step {
    Rows results; /* to tell */
    bool think;
    size_t wanted;
    Rows asked;
    LearnerProgress progress;
} Step;

/* A result is a row of x, y and the run's id. */
struct Planner {
    Plan plan;
    Learner *learner;
    Pace pace;
    Step step;
    LearnerProgress progress;
    Rows ready;   /* points to hand out, as results with id 0 */
    Rows inbox;   /* results that no step has taken yet */
    Rows adopted; /* points that run although the learner may not have asked for them */
    Rows strays;  /* batch mode: results that belong to no batch */
    size_t finished, running, last_id;
    size_t answered, batch_id; /* batch mode: `ready` is the batch, and its ids follow batch_id */
    bool started, working;
    bool unthought; /* the learner holds results that it has not thought about */
    bool thought;   /* the last step was to think, so the next is to ask */
    bool exhausted; /* it gave fewer points than it was asked for */
};

static size_t id_of(const Rows *results, size_t i)
{
    return (size_t)rows_at(results, i)[results->width - 1];
}

static bool in_batches(const Planner *p)
{
    return p->plan.schedule.mode == SCHEDULE_BATCH;
}

static const char *rule_met(const Plan *plan, const LearnerProgress *progress)
{
    const StopRules *stop = &plan->stop;
    if (progress->ok < plan->least)
        return NULL;
    if (stop->error > 0 && progress->error <= stop->error)
        return "stop.error is reached";
    if (stop->iterations > 0 && progress->iterations >= stop->iterations)
        return "stop.iterations is reached";
    if (stop->min_volume > 0 && progress->smallest_mass <= stop->min_volume)
        return "stop.min_volume is reached";
    if (stop->max_volume > 0 && progress->largest_mass <= stop->max_volume)
        return "stop.max_volume is reached";
    return NULL;
}

/* What is left of the budget beyond `spent` runs. */
static size_t room(const Planner *p, size_t spent)
{
    return p->plan.budget - size_min(p->plan.budget, spent);
}

Status planner_create(const Plan *plan, Learner *learner, Planner **planner)
{
    const Rows points = {.width = plan->dim}, results = {.width = plan->dim + plan->outputs + 1};
    const LearnerProgress progress = learner_progress(learner);
    TRY(ALLOC(*planner, 1));
    **planner = (Planner){.plan = *plan,
                          .learner = learner,
                          .pace = {.workers = plan->workers},
                          .step = {.results = results, .asked = points},
                          .progress = progress,
                          .ready = results,
                          .inbox = results,
                          .adopted = points,
                          .strays = results,
                          .finished = progress.ok + progress.failed,
                          .last_id = plan->last_id,
                          .unthought = true};
    return DALPCE_OK;
}

void planner_free(Planner *p)
{
    if (!p)
        return;
    rows_free(&p->step.results);
    rows_free(&p->step.asked);
    rows_free(&p->ready);
    rows_free(&p->inbox);
    rows_free(&p->adopted);
    rows_free(&p->strays);
    free(p);
}

Status planner_recall(Planner *p, size_t id, const double *x, const double *y)
{
    double *result;
    TRY(rows_extend(&p->inbox, 1, &result));
    memcpy(result, x, p->plan.dim * sizeof *x);
    memcpy(result + p->plan.dim, y, p->plan.outputs * sizeof *y);
    result[p->inbox.width - 1] = (double)size_max(id, 1);
    p->finished++;
    if (!in_batches(p))
        p->last_id = size_max(p->last_id, id);
    return DALPCE_OK;
}

Status planner_adopt(Planner *p, size_t id, const double *x)
{
    if (in_batches(p))
        return DALPCE_OK;
    p->last_id = size_max(p->last_id, id);
    TRY(rows_add(&p->adopted, x, p->plan.dim));
    return rows_add(&p->ready, x, p->plan.dim);
}

/* Batch mode: moves results from the inbox to their places in the batch, until that is whole. A
 * result that fits nowhere, or under another id, is from a job with other settings; the ids that
 * are still to be given then move past it. */
static Status fill_batch(Planner *p)
{
    Rows *inbox = &p->inbox, *batch = &p->ready;
    for (; rows_left(inbox) > 0 && p->answered < batch->count; inbox->first++) {
        const double *result = rows_at(inbox, inbox->first);
        const size_t id = id_of(inbox, inbox->first);
        double *place = rows_find(batch, result, p->plan.dim);
        const size_t slot = place ? (size_t)(place - batch->value) / batch->width : 0;
        p->last_id = size_max(p->last_id, id);
        if (!place || id != p->batch_id + slot + 1)
            p->batch_id = p->last_id;
        if (place && id_of(batch, slot) == 0) {
            memcpy(place, result, batch->width * sizeof *place);
            p->answered++;
        } else
            TRY(rows_add(&p->strays, result, batch->width));
    }
    if (rows_left(inbox) == 0)
        rows_clear(inbox);
    return DALPCE_OK;
}

static bool has_news(const Planner *p)
{
    return p->unthought || rows_left(&p->inbox) > 0;
}

/* One step spans the boundary: it tells a whole batch in the order of asking, thinks, and asks for
 * the next. Between steps the learner is thus in a state that no timing has touched. */
static bool prepare_boundary(Planner *p)
{
    const size_t told = p->progress.ok + p->progress.failed + p->answered + p->strays.count;
    if (p->answered < p->ready.count || (p->ready.count == 0 && !p->unthought))
        return false;
    rows_swap(&p->step.results, &p->ready);
    p->step.results.first = 0;
    p->answered = 0;
    p->step.think = true;
    p->step.wanted = size_min(p->plan.schedule.size, room(p, told));
    return true;
}

/* Thinking and asking take turns, and thinking goes first: with no reserve, each point is then
 * chosen in the light of every result. */
static bool prepare_turn(Planner *p, size_t free_workers)
{
    const size_t held = rows_left(&p->ready);
    const size_t reserve = p->plan.workers > 0 ? pace_reserve(&p->pace, p->finished) : 0;
    const size_t target = size_min(free_workers + reserve, room(p, p->finished + p->running));
    const bool ask = target > held && !p->exhausted && !rule_met(&p->plan, &p->progress);
    p->thought = has_news(p) && !(ask && p->thought);
    if (!p->thought && !ask)
        return false;
    p->unthought = has_news(p);
    rows_swap(&p->step.results, &p->inbox);
    p->step.think = p->thought;
    p->step.wanted = p->thought ? 0 : target - held;
    return true;
}

bool planner_prepare(Planner *p, size_t free_workers)
{
    Step *step = &p->step;
    rows_clear(&step->results);
    rows_clear(&step->asked);
    step->think = false;
    step->wanted = 0;
    if (p->started)
        p->working = in_batches(p) ? prepare_boundary(p) : prepare_turn(p, free_workers);
    else {
        /* The first step fetches the points that an earlier job left pending. */
        if (!in_batches(p))
            rows_swap(&step->results, &p->inbox);
        p->working = true;
    }
    return p->working;
}

/* Rows with id 0 have no result yet. */
static Status tell(Learner *learner, const Rows *results, size_t dim)
{
    for (size_t i = results->first; i < results->count; i++)
        if (id_of(results, i) > 0)
            TRY(learner_tell(learner, rows_at(results, i), rows_at(results, i) + dim));
    return DALPCE_OK;
}

Status planner_work(Planner *p)
{
    Step *step = &p->step;
    double *x;
    TRY(tell(p->learner, &step->results, p->plan.dim));
    if (step->think) {
        TRY(tell(p->learner, &p->strays, p->plan.dim));
        TRY(learner_think(p->learner));
    }
    if (step->think || !p->started)
        step->progress = learner_progress(p->learner);
    if (!p->started) {
        TRY(rows_extend(&step->asked, step->progress.pending, &x));
        learner_pending(p->learner, x);
    } else if (step->wanted > 0 && !rule_met(&p->plan, &step->progress)) {
        TRY(rows_extend(&step->asked, step->wanted, &x));
        TRY(learner_ask(p->learner, step->wanted, x, &step->asked.count));
    }
    return DALPCE_OK;
}

Status planner_accept(Planner *p, double seconds)
{
    const Step *step = &p->step;
    planner_note_pause(p, seconds);
    p->started = true;
    p->working = false;
    p->progress = step->progress;
    if (step->think) {
        p->unthought = false;
        rows_clear(&p->strays);
    }
    p->exhausted = step->asked.count < step->wanted;
    if (step->asked.count > 0)
        rows_compact(&p->ready);
    for (size_t i = 0; i < step->asked.count; i++)
        if (!rows_find(&p->adopted, rows_at(&step->asked, i), p->plan.dim))
            TRY(rows_add(&p->ready, rows_at(&step->asked, i), p->plan.dim));
    p->batch_id = p->last_id;
    return in_batches(p) ? fill_batch(p) : DALPCE_OK;
}

void planner_note_pause(Planner *p, double seconds)
{
    pace_note_pause(&p->pace, seconds, p->finished);
}

bool planner_take(Planner *p, size_t *id, double *x)
{
    Rows *ready = &p->ready;
    while (rows_left(ready) > 0 && id_of(ready, ready->first) > 0)
        ready->first++;
    if (!p->started || rows_left(ready) == 0 || room(p, p->finished + p->running) == 0 ||
        rule_met(&p->plan, &p->progress))
        return false;
    memcpy(x, rows_at(ready, ready->first++), p->plan.dim * sizeof *x);
    *id = in_batches(p) ? p->batch_id + ready->first : ++p->last_id;
    p->running++;
    return true;
}

Status planner_give(Planner *p, size_t id, const double *x, const double *y, double seconds)
{
    p->running--;
    pace_note_run(&p->pace, seconds);
    TRY(planner_recall(p, id, x, y));
    return in_batches(p) ? fill_batch(p) : DALPCE_OK;
}

LearnerProgress planner_progress(const Planner *p)
{
    return p->progress;
}

const char *planner_verdict(const Planner *p)
{
    const bool whole = p->answered == p->ready.count;
    const bool steps_left =
        in_batches(p) ? whole && (p->answered > 0 || p->unthought) : has_news(p);
    if (!p->started || p->working || p->running > 0 || steps_left)
        return NULL;
    const char *rule = rule_met(&p->plan, &p->progress);
    if (rule)
        return rule;
    if (room(p, p->finished) == 0)
        return p->plan.budget > 0 ? "stop.runs is reached" : "the imported runs are fitted";
    const bool none_ready = in_batches(p) ? whole : rows_left(&p->ready) == 0;
    return p->exhausted && none_ready ? "the method has nothing left to refine" : NULL;
}

Status planner_flush(Planner *p)
{
    Rows whole = p->ready;
    whole.first = 0;
    TRY(tell(p->learner, &whole, p->plan.dim));
    TRY(tell(p->learner, &p->strays, p->plan.dim));
    return tell(p->learner, &p->inbox, p->plan.dim);
}
