#include "surrogate/goal/runs.h"

#include "surrogate/posterior/event.h"

#include <math.h>

Status goal_runs_init(GoalRuns *runs, const Goal *goal, const Space *space, size_t most,
                      Scratch *scratch)
{
    *runs = (GoalRuns){.goal = goal, .space = space};
    TRY(SCRATCH(scratch, runs->t, most * space->dim));
    TRY(SCRATCH(scratch, runs->z, most * space->dim));
    TRY(SCRATCH(scratch, runs->side, most));
    return SCRATCH(scratch, runs->failed, most);
}

static double within_reach(double z)
{
    return fmin(fmax(z, -FARTHEST_SCORE), FARTHEST_SCORE);
}

void physical_to_scores(const Space *space, const double *x, double *z)
{
    double t[LIMIT_INPUTS];
    space_to_chart(space, CHART_NATURAL, 1, x, t);
    for (size_t j = 0; j < space->dim; j++)
        z[j] = within_reach(distribution_to_score(&space->axis[CHART_NATURAL][j], t[j]));
}

void goal_runs_add_pending(GoalRuns *runs, const double *x)
{
    const size_t dim = runs->space->dim, i = runs->count++;
    space_to_chart(runs->space, CHART_NATURAL, 1, x, runs->t + i * dim);
    physical_to_scores(runs->space, x, runs->z + i * dim);
    runs->side[i] = SIDE_PENDING;
}

void goal_runs_add(GoalRuns *runs, const double *x, const double *y)
{
    const size_t i = runs->count;
    goal_runs_add_pending(runs, x);
    runs->failed[i] = !y;
    runs->failures += !y;
    if (y)
        runs->side[i] = goal_is_passed(runs->goal, y) ? SIDE_EVENT : SIDE_SAFE;
    else
        runs->side[i] = runs->goal->failed_runs_count ? SIDE_EVENT : SIDE_NONE;
}

void scores_to_unit(size_t dim, const double *z, double *u)
{
    for (size_t j = 0; j < dim; j++)
        u[j] = normal_tail(-within_reach(z[j]));
}
