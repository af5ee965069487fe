#include "cluster/coordinator/deadline.h"

#include "base/clock.h"
#include "cluster/process/signals.h"
#include "cluster/slurm/job_end.h"

#include <math.h>

/* To end the solvers and write a checkpoint. A short job gives a quarter of its time at most. */
static const double MARGIN_SECONDS = 30;

static const double SECONDS_BETWEEN_CHECKS = 60;

Deadline deadline_begin(const Cluster *cluster)
{
    const double left = cluster->owns_process ? job_seconds_left() : INFINITY;
    const double now = clock_steady(), margin = fmin(MARGIN_SECONDS, left / 4);
    return (Deadline){.cut_off = now + left - margin, .margin = margin, .checked = now};
}

const char *deadline_near(Deadline *deadline, double run_seconds)
{
    const double now = clock_steady();
    /* The limit may have been raised. If SLURM does not answer now, the old one stands. */
    if (now + run_seconds > deadline->cut_off && now > deadline->checked + SECONDS_BETWEEN_CHECKS) {
        const double left = job_seconds_left();
        deadline->checked = clock_steady();
        if (isfinite(left))
            deadline->cut_off = deadline->checked + left - deadline->margin;
    }
    return now + run_seconds > deadline->cut_off ? "the job is near its time limit" : NULL;
}

const char *deadline_due(Deadline *deadline, const WorkerPool *pool)
{
    if (signals_received())
        return signals_received();
    return pool->signalled ? "a worker had a signal to stop" : deadline_near(deadline, 0);
}
