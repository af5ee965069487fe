/* The constants that tune how `hp` sees the space between its runs, each with what it trades. */
#ifndef LEARN_HP_STATE_TUNING_H
#define LEARN_HP_STATE_TUNING_H

/* More runs in a patch give steadier volumes, which follow clusters of runs less closely. */
enum { PATCH_RUNS = 4 };

/* A run in an unbounded tail stands for at most this many times the probability beyond it. */
static const double tail_volume_ratio = 2;

/* Probes find pockets and weak spots of a fit. More of them find smaller ones, and cost time. */
enum { FEWEST_PROBES = 200, PROBES_FOR_A_RUN = 4, MOST_PROBES = 2000, FINAL_PROBES = 20000 };

/* A probe on the edge of the space is moved there in up to this many inputs, and stays this much
 * probability inside. Farther out, it would blame a fit for what hardly ever happens. */
enum { EDGE_INPUTS = 3 };
static const double edge_probability = 1e-4;

/* With no more inputs than EDGE_INPUTS, this share of the moves is skipped, or every such probe
 * would be in a corner. */
static const double edge_skip_share = 0.25;

/* A run whose level is this many times a front's usual deviation is far from it, and is then put
 * the second number of deviations inside its side. With a smaller first number, runs near the front
 * would make it look better known than it is. Up to so many runs are looked at. */
static const double far_run_deviations = 30, anchored_deviations = 8;
enum { MOST_ANCHORING_RUNS = 4096 };

/* Higher degrees fit smooth models better, and swing more between the runs. */
enum { HIGHEST_LEAF_DEGREE = 20 };

/* The squared relative difference below which two outputs differ only by round-off. */
static const double round_off_square = 1e-26;

#endif
