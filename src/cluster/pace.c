#include "cluster/pace.h"

#include "base/memory.h"

#include <math.h>

void pace_note_run(Pace *pace, double seconds)
{
    const size_t memory = size_min(++pace->runs, 4 * pace->workers + 32);
    pace->run_seconds += (seconds - pace->run_seconds) / (double)memory;
}

/* Most pauses are short, and a long one comes whenever the design has grown by some share. So a
 * span lasts until it has grown by a quarter, and the longest pause of two spans counts. */
void pace_note_pause(Pace *pace, double seconds, size_t finished)
{
    if (finished >= pace->span_end) {
        pace->pause[1] = pace->pause[0];
        pace->pause[0] = 0;
        pace->span_end = finished + finished / 4 + pace->workers;
    }
    pace->pause[0] = fmax(pace->pause[0], seconds);
}

/* W workers with runs of D seconds finish about n = W T / D of them in a pause of T seconds, give
 * or take √n. The next pause may be half as long again as the last ones, and waiting for a
 * hundredth of a run is better than a stale point, so
 *
 *     n = W (1.5 T / D - 0.01),    reserve = min(n + √n, W + finished / 10).
 *
 * The bound holds when thinking, not the model, sets the pace: more points chosen blind would then
 * cost accuracy and save no time. */
size_t pace_reserve(const Pace *pace, size_t finished)
{
    if (pace->runs == 0)
        return 0;
    const double pause = fmax(pace->pause[0], pace->pause[1]);
    const double n = (double)pace->workers * (1.5 * pause / fmax(pace->run_seconds, 1e-9) - 0.01);
    const size_t most = pace->workers + finished / 10;
    return n > 0 ? (size_t)fmin(ceil(n + sqrt(n)), (double)most) : 0;
}
