/* The level set of a front, from the sides that its runs belong to. */
#ifndef LEARN_HP_FIT_FRONT_H
#define LEARN_HP_FIT_FRONT_H

#include "learn/hp/state/cell.h"
#include "pce/separator.h"

/* Fits the level set again in its present form. */
Status front_refit(Front *front, const Subdomain *domain, const Labelled *points, double *misfit);

/* Tries forms of rising degree, and puts the cheapest in `chosen`, which starts as {0}, with its
 * misfit. If all cost more than `bound`, neither changes. `guide` shows roughly where the front is,
 * and may be NULL. */
Status front_choose(const Subdomain *domain, const Labelled *points, const Pce *guide, double bound,
                    Front *chosen, double *misfit);

/* A form costs its misfit, and a little for each term. */
double front_cost(double misfit, size_t terms);

#endif
