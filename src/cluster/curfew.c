#include "cluster/curfew.h"

#include "base/clock.h"
#include "cluster/job_end.h"
#include "cluster/signals.h"

#include <math.h>

/* To end the solvers and write a checkpoint. A short job gives a quarter of its time at most. */
static const double MARGIN_SECONDS = 30;

static const double SECONDS_BETWEEN_CHECKS = 60;

Curfew curfew_begin(const Cluster *cluster)
{
    const double left = cluster->owns_process ? job_seconds_left() : INFINITY;
    const double now = clock_steady(), margin = fmin(MARGIN_SECONDS, left / 4);
    return (Curfew){.cut_off = now + left - margin, .margin = margin, .checked = now};
}

const char *curfew_near(Curfew *curfew, double run_seconds)
{
    const double now = clock_steady();
    /* The limit may have been raised. If SLURM does not answer now, the old one stands. */
    if (now + run_seconds > curfew->cut_off && now > curfew->checked + SECONDS_BETWEEN_CHECKS) {
        const double left = job_seconds_left();
        curfew->checked = clock_steady();
        if (isfinite(left))
            curfew->cut_off = curfew->checked + left - curfew->margin;
    }
    return now + run_seconds > curfew->cut_off ? "the job is near its time limit" : NULL;
}

const char *curfew_due(Curfew *curfew, const Crew *crew)
{
    if (signals_received())
        return signals_received();
    return crew->signalled ? "a worker had a signal to stop" : curfew_near(curfew, 0);
}
