/* Finds the results that disagree with their neighbourhood. */
#ifndef LEARN_HP_SCREEN_SUSPECTS_H
#define LEARN_HP_SCREEN_SUSPECTS_H

#include "learn/hp/screen/screen.h"
#include "learn/hp/state/cell.h"

typedef enum Stage {
    STAGE_BEFORE_FIT, /* the trees have not seen the latest runs; they may be NULL */
    STAGE_AFTER_FIT,
} Stage;

/* In each call `view` is that of the screen, and the trees number their runs by it. */

/* Makes suspects of the runs that disagree in some output. */
Status suspects_accuse(Screen *screen, const Design *view, Cell *const *root, Stage stage,
                       bool *any);

/* After a fit without the suspects: notes of each whether it still disagrees. */
Status suspects_review(Screen *screen, const Design *view, Cell *const *root);

/* Believes again those that do not, unless their checks have begun. Returns whether there were any.
 */
bool suspects_acquit(Screen *screen, const Design *view);

#endif
