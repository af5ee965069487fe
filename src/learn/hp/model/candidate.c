#include "learn/hp/model/candidate.h"

#include "learn/hp/model/tuning.h"

#include <math.h>

/* An extreme value that many runs share exactly is a bound of the model, such as a contact force of
 * zero. */
static bool is_plateau(const Training *training, const Scaled *scaled, double extreme)
{
    size_t ties = 0;
    for (size_t i = 0; i < training->count; i++)
        ties += scaled->y[i] == extreme;
    return ties >= FEWEST_PLATEAU_RUNS && (double)ties >= plateau_share * (double)training->count &&
           ties < training->count;
}

/* A fit can swing wildly where it has no runs, so its predictions are held near the range of its
 * runs: the worse it fits them, the nearer. */
static void set_limits(Candidate *candidate, const Training *training, const Scaled *scaled)
{
    Node *node = &candidate->node;
    const double *y = scaled->y;
    double low = y[0], high = y[0], square = 0;
    for (size_t i = 0; i < training->count; i++) {
        low = fmin(low, y[i]);
        high = fmax(high, y[i]);
        square += (y[i] - candidate->held_out[i]) * (y[i] - candidate->held_out[i]);
    }
    const double span = high - low,
                 miss = sqrt(candidate->optimism * square / (double)training->count);
    const bool trusted = training->whole_box && training->count >= 2 * node->pce->terms;
    const bool constant = node->pce->terms == 1 && !node->process;
    const bool unlimited = constant || miss <= (trusted ? accurate_fit : exact_fit) * span;
    const double widest = training->bounded ? widest_bounded_margin : widest_unbounded_margin;
    const double margin =
        unlimited ? INFINITY : span * fmin(least_margin + margin_gain * span / miss, widest) + miss;
    const double ends[] = {
        link_inverse(node->link, low - (is_plateau(training, scaled, low) ? 0 : margin)),
        link_inverse(node->link, high + (is_plateau(training, scaled, high) ? 0 : margin))};
    node->floor = fmin(ends[0], ends[1]);
    node->ceiling = fmax(ends[0], ends[1]);
}

void candidate_judge(Candidate *candidate, const Training *training, const Scaled *scaled)
{
    const Node *node = &candidate->node;
    double volume = 0, square = 0;
    set_limits(candidate, training, scaled);
    for (size_t i = 0; i < training->count; i++) {
        const double own = training->volume[i] + 1e-300;
        const double residual =
            training->y[i] - leaf_clamp(node, link_inverse(node->link, candidate->held_out[i]));
        volume += own;
        square += own * residual * residual;
    }
    candidate->score = candidate->optimism * square / volume;
}
