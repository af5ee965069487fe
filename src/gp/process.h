/* A Gaussian process, conditioned on some runs. It gives a leaf two things.
 *
 * A term of its prediction: Σᵢ weight[i] K(t, tᵢ), where K is the covariance.
 *
 * The variance of its error: s²(t) (v(t) + white). Here v(t) = K(t, t) - kᵀ(K + nugget I)⁻¹k is the
 * posterior variance, which grows away from the runs, and s²(t) is a local mean of `spread`, which
 * the held-out residuals set. So the band is wide where the fit has been seen to be poor. */
#ifndef GP_PROCESS_H
#define GP_PROCESS_H

#include "base/pack.h"
#include "pce/covariance.h"

typedef struct Process {
    Covariance covariance;
    double *center, *scale; /* dim each: z = (t - center) × scale */
    PointColumns runs;
    double nugget, white;
    bool predicts;            /* otherwise the weights are 0, and it only describes the error */
    double *weight, *spread;  /* one for each run */
    _Atomic(double *) factor; /* see process_factor */
} Process;

/* All numbers are zero. */
Status process_create(size_t dim, size_t count, Process **process);
Status process_copy(const Process *process, Process **copy);
void process_free(Process *process);

/* Whether a process from outside is safe to use. */
bool process_is_sound(const Process *process, size_t dim);

/* All of the calls that take a const process are thread-safe. Points t go by rows. */
void process_standardise(const Process *process, const double *t, double *z);

/* Adds the process's term to y[i], for the `count` numbers i in `pick`; with NULL, the first ones.
 */
void process_add_mean(const Process *process, size_t count, const uint32_t *pick, const double *t,
                      double *y);

/* That term at one point. */
double process_mean(const Process *process, const double *t);

/* Cholesky's L of K + nugget I, by rows that are runs.stride apart. It is made at the first call.
 */
Status process_factor(const Process *process, const double **factor);

typedef struct Posterior {
    double variance; /* v(t) */
    double spread;   /* s²(t) */
} Posterior;

/* The posterior at each of `count` points. `whitened` may be NULL, or gets a row of runs.stride
 * values for each, L⁻¹k. Two points have the posterior covariance K(t, t′) - whitened·whitened′. */
Status process_posteriors(const Process *process, size_t count, const double *t, double *whitened,
                          Posterior *posterior);

/* The variance of the error at each point. */
Status process_variances(const Process *process, size_t count, const double *t, double *variance);

/* The posterior covariance v(t, t′) of `count` points, count × count, and s²(t) at each. */
Status process_covariances(const Process *process, size_t count, const double *t,
                           double *covariance, double *spread);

void process_pack(const Process *process, Pack *pack);

/* The caller frees the process, after a failure too. */
Status process_unpack(Unpack *from, size_t dim, Process **process);

#endif
