/* What the intervals are made from. A large pool of points is thinned to those at which joint draws
 * are affordable. It keeps more of those near a cut and of those with an extreme prediction, and
 * the weights make up for that. */
#ifndef SURROGATE_ENSEMBLE_H
#define SURROGATE_ENSEMBLE_H

#include "base/memory.h"
#include "surrogate/intervals.h"

/* More make the ends of an interval steadier, and `stats` slower. */
enum { ENSEMBLE_DRAWS = 256 };

/* The draws, and then the prediction. */
enum { ENSEMBLE_PREDICTION = ENSEMBLE_DRAWS, ENSEMBLE_MEMBERS };

enum { FIGURE_MEAN, FIGURE_STD, FIGURE_SKEWNESS, FIGURE_KURTOSIS, MOMENT_FIGURES };

struct Ensemble {
    const Surrogate *surrogate;
    size_t output;
    size_t pool, count; /* of points, before and after the thinning */
    double *weight;     /* adds up to 1 */
    double *value;      /* member m at point i is value[m × count + i] */
    double *failed;     /* at each point, the deviation that comes from failed runs around it */
    double moment[MOMENT_FIGURES][ENSEMBLE_MEMBERS];
    double square_error; /* of a typical draw, against the prediction */
    Scratch scratch;
};

/* A value with its point's number, to sort by. */
typedef struct Ranked {
    double value;
    size_t point;
} Ranked;

void rank_values(size_t count, const double *value, Ranked *ranked);
void sort_values(size_t count, double *value);

#endif
