/* What `global` and `sse` share: a Latin hypercube, and trees that are built anew from all runs. */
#ifndef LEARN_PAPER_ONE_SHOT_ONE_SHOT_H
#define LEARN_PAPER_ONE_SHOT_ONE_SHOT_H

#include "learn/paper/common/candidates.h"
#include "learn/paper/common/leaves.h"

/* Grows a tree from its bare root. It may reorder and overwrite the runs. */
typedef Status TreeBuilder(const Campaign *campaign, const Runs *runs, Tree *tree);

typedef struct OneShot {
    Campaign *campaign;
    TreeBuilder *build;
    size_t least_runs;
    double growth; /* of the runs, from one build to the next */
    Hypercubes design;
    Tree **tree; /* for each output; NULL before the first build */
    size_t builds, built_runs;
    LearnerProgress summary; /* of the trees */
} OneShot;

/* The state of a Method, and its functions. */
Status one_shot_create(Campaign *campaign, TreeBuilder *build, size_t least_runs, void **state);
void one_shot_destroy(void *state);
Status one_shot_think(void *state);
Status one_shot_propose(void *state, size_t wanted);
void one_shot_progress(const void *state, LearnerProgress *progress);
Status one_shot_tree(const void *state, size_t output, bool thorough, Tree **tree);
void one_shot_save(const void *state, Pack *pack);
Status one_shot_restore(void *state, Unpack *from);

/* The highest degree to try on so many runs: the setting, or else the highest up to `otherwise`
 * whose basis is of a size that is quick to search. */
size_t one_shot_degree(const Campaign *campaign, size_t runs, size_t otherwise);

#endif
