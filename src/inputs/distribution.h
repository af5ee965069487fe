/* The distribution of one input. A plain value: it may be copied. */
#ifndef INPUTS_DISTRIBUTION_H
#define INPUTS_DISTRIBUTION_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>

/* Stored in files: add to the end. The comments give `parameter`, in order. */
typedef enum Family {
    FAMILY_UNIFORM,     /* lower, upper */
    FAMILY_LOGUNIFORM,  /* lower, upper */
    FAMILY_NORMAL,      /* mean, std */
    FAMILY_LOGNORMAL,   /* log_mean, log_std */
    FAMILY_GUMBEL,      /* location, scale; of maxima */
    FAMILY_WEIBULL,     /* shape, scale */
    FAMILY_GAMMA,       /* shape, scale */
    FAMILY_BETA,        /* alpha, beta, lower, upper */
    FAMILY_EXPONENTIAL, /* scale */
    FAMILY_TRIANGULAR,  /* lower, mode, upper */
    FAMILY_EMPIRICAL,   /* none: it has knots */
    FAMILY_INTEGER,     /* lower, upper */
    FAMILY_CHOICE,      /* none: its knots are its values */
    FAMILY_COUNT
} Family;

/* A lognormal, Weibull, gamma or exponential variable starts at parameter[PARAMETER_SHIFT]. */
enum { DISTRIBUTION_PARAMETERS = 4, PARAMETER_SHIFT = 3 };

/* The quadrature has at least two points between each knot and the next. */
enum { MOST_KNOTS = 65, MOST_CHOICES = MOST_KNOTS - 1 };

/* Rising values, each with the probability below it. */
typedef struct Knots {
    size_t count;
    double value[MOST_KNOTS], below[MOST_KNOTS];
} Knots;

typedef struct Distribution {
    Family family;
    double parameter[DISTRIBUTION_PARAMETERS];
    double lower, upper;       /* the support after truncation; may be infinite */
    double below, above, kept; /* the probability cut off on each side, and what is left */
    Knots knots;
} Distribution;

const char *family_name(Family family);

/* Checks the parameters, and truncates to [lower, upper]; infinite bounds cut nothing. */
Status distribution_init(Distribution *d, Family family,
                         const double parameter[DISTRIBUTION_PARAMETERS], double lower,
                         double upper);

/* For a family that has knots in place of parameters. It checks them. */
Status distribution_init_knots(Distribution *d, Family family, const Knots *knots);

/* One of those two, as the family needs. */
Status distribution_restore(Distribution *d, Family family,
                            const double parameter[DISTRIBUTION_PARAMETERS], const Knots *knots,
                            double lower, double upper);

bool distributions_equal(const Distribution *a, const Distribution *b);

/* For a discrete family, the probability of x itself. */
double distribution_pdf(const Distribution *d, double x);

/* P(X < x) */
double distribution_cdf(const Distribution *d, double x);
double distribution_quantile(const Distribution *d, double p);

/* The value that X can take that is nearest to x. */
double distribution_nearest(const Distribution *d, double x);

/* Φ⁻¹(p), which is infinite at 0 and 1. */
double normal_quantile(double p);

/* The normal score z = Φ⁻¹(F(x)) and its inverse, accurate in both far tails. */
double distribution_to_score(const Distribution *d, double x);
double distribution_from_score(const Distribution *d, double z);

/* P(lower <= X < upper), accurate in both far tails. */
double distribution_mass(const Distribution *d, double lower, double upper);

void distribution_moments(const Distribution *d, double *mean, double *std);

enum { RULE_POINTS = 256 };

/* A quadrature rule for X given lower <= X < upper. The weights add up to 1. It is fine enough to
 * build orthonormal polynomials on, however narrow the interval or far out in a tail. */
void distribution_rule(const Distribution *d, double lower, double upper, double node[RULE_POINTS],
                       double weight[RULE_POINTS]);

#endif
