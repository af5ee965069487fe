/* What the files of `classic` share. docs/classic.md describes the method. */
#ifndef LEARN_PAPER_CLASSIC_CLASSIC_H
#define LEARN_PAPER_CLASSIC_CLASSIC_H

#include "learn/paper/classic/partition.h"

/* The settings with their defaults filled in. */
typedef struct ClassicRules {
    Campaign *campaign;
    Fitter fitter;
    Pce *basis;        /* every term, for coherence-optimal candidates */
    size_t local_runs; /* n_sim */
    size_t screening, candidates, restart, parts;
} ClassicRules;

/* The decomposition of one output. */
typedef struct Decomposition {
    size_t output;
    Partition partition;
    size_t iterations;
    size_t checked_iterations, checked_runs; /* at the last restart check */
    size_t assessed_runs;                    /* when the tree's error and `variance` were set */
    double variance;
} Decomposition;

/* Takes in what is new in the design, and refits and ranks the leaves that need it. Unless `always`
 * is set, it leaves all that for later if no leaf is due for a fit. `fitted` says if one was. */
Status decomposition_update(const ClassicRules *rules, Decomposition *d, bool always, bool *fitted);

/* Steps 5 to 16 of Algorithm 1, after an update: cuts the best leaf if it has enough runs, and
 * chooses `count` points, at most n_sim, for the leaf to be refined, which is `refined`. */
Status decomposition_iterate(const ClassicRules *rules, Decomposition *d, size_t *refined,
                             size_t *count, double *u);

/* The iterations that need no new run, after an update. */
Status decomposition_use_runs(const ClassicRules *rules, Decomposition *d);

/* Starts again from one global expansion, if a check is due and that beats the local ones. */
Status decomposition_check_restart(const ClassicRules *rules, Decomposition *d, bool *restarted);

/* Fits a copy of the tree to every run, and cuts it further where the runs allow. */
Status classic_finish_tree(const ClassicRules *rules, size_t output, Tree *tree);

#endif
