/* The study as the fits see it under a goal. They weigh each run by the probability that it stands
 * for, which would give the runs that decide a rare event no weight. So they are given inputs that
 * are wider than the true ones. The chart is the same, so their trees hold for the true inputs. */
#ifndef LEARN_HP_GOAL_WIDENED_H
#define LEARN_HP_GOAL_WIDENED_H

#include "learn/hp/state/sample.h"

/* Both share the arrays of the originals, but for those in `scratch`. Of the space, only the axes
 * of the natural chart change. */
Status widen_space(const Space *space, Scratch *scratch, Space *wide);
Status widen_design(const Design *design, const Space *wide, Scratch *scratch, Design *widened);

/* Runs crowd where the event is decided, and their small volumes would make the fits careless just
 * there. This gives each run a part of an equal share. */
Status even_out_volumes(Sample *sample, Scratch *scratch);

#endif
