#include "cluster/schedule/lookahead.h"

#include "base/memory.h"

#include <math.h>

void lookahead_note_run(Lookahead *lookahead, double seconds)
{
    const size_t memory = size_min(++lookahead->runs, 4 * lookahead->workers + 32);
    lookahead->run_seconds += (seconds - lookahead->run_seconds) / (double)memory;
}

/* Most pauses are short, and a long one comes whenever the design has grown by some share. So a
 * span lasts until it has grown by a quarter, and the longest pause of two spans counts. */
void lookahead_note_pause(Lookahead *lookahead, double seconds, size_t finished)
{
    if (finished >= lookahead->span_end) {
        lookahead->pause[1] = lookahead->pause[0];
        lookahead->pause[0] = 0;
        lookahead->span_end = finished + finished / 4 + lookahead->workers;
    }
    lookahead->pause[0] = fmax(lookahead->pause[0], seconds);
}

/* W workers with runs of D seconds finish about n = W T / D of them in a pause of T seconds, give
 * or take √n. The next pause may be half as long again as the last ones, and waiting for a
 * hundredth of a run is better than a stale point, so
 *
 *     n = W (1.5 T / D - 0.01),    reserve = min(n + √n, W + finished / 10).
 *
 * The bound holds when the learner, not the model, is the bottleneck: more points chosen blind
 * would then cost accuracy and save no time. */
size_t lookahead_reserve(const Lookahead *lookahead, size_t finished)
{
    if (lookahead->runs == 0)
        return 0;
    const double pause = fmax(lookahead->pause[0], lookahead->pause[1]);
    const double n =
        (double)lookahead->workers * (1.5 * pause / fmax(lookahead->run_seconds, 1e-9) - 0.01);
    const size_t most = lookahead->workers + finished / 10;
    return n > 0 ? (size_t)fmin(ceil(n + sqrt(n)), (double)most) : 0;
}
