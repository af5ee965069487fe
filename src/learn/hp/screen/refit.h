/* Fits the outputs to the runs that are believed, and decides by those fits which they are. */
#ifndef LEARN_HP_SCREEN_REFIT_H
#define LEARN_HP_SCREEN_REFIT_H

#include "learn/hp/screen/screen.h"
#include "learn/hp/state/cell.h"

typedef struct Refit {
    Screen *screen;
    const Design *design;
    bool final;  /* no check will follow */
    Cell **root; /* of each output, or NULL; they number their runs by the screen's view */

    /* Brings `root` up to date with `view`. It is called once, and again after each change. */
    Status (*fit)(void *context, const struct Refit *refit);
    void *context;

    Scratch *scratch;
    Design view;
} Refit;

/* Sets `view`, which lives in `scratch`, to the runs of the last fit. */
Status refit_screened(Refit *refit);

#endif
