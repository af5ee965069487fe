/* The C interface of dalpce: use a surrogate, or build one from within another program.
 *
 * A call that can fail returns a status, and leaves a message for dalpce_last_error. The library
 * never prints, exits or catches a signal. Points go by rows, and all values are in the user's
 * units. Strings that the library returns belong to the handle that they came from. */
#ifndef DALPCE_DALPCE_H
#define DALPCE_DALPCE_H

#include <dalpce/status.h>

#include <stddef.h>

#if defined(__GNUC__)
#define DALPCE_API __attribute__((visibility("default")))
#else
#define DALPCE_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the library, such as "1.0.0". */
DALPCE_API const char *dalpce_version(void);

/* The message of the calling thread's last failure; valid until its next call. */
DALPCE_API const char *dalpce_last_error(void);

/* Gets notes and warnings, such as that a damaged checkpoint was passed over; without a handler
 * they are dropped. It serves the whole process, and may be called from any thread. Set it before
 * other threads use the library. */
typedef void (*dalpce_message_handler)(void *context, int is_warning, const char *message);
DALPCE_API void dalpce_set_message_handler(dalpce_message_handler handler, void *context);

/* ---- Using a surrogate. None of this needs MPI, and threads may share a surrogate. ---- */

typedef struct dalpce_surrogate dalpce_surrogate;

/* `path` is a run directory, or a surrogate.h5 alone. */
DALPCE_API dalpce_status dalpce_surrogate_load(const char *path, dalpce_surrogate **surrogate);

/* Takes NULL, as do the other calls that free or close. */
DALPCE_API void dalpce_surrogate_free(dalpce_surrogate *surrogate);

/* Inputs and outputs are numbered from 0. A number past the last has the name NULL. */
DALPCE_API size_t dalpce_surrogate_inputs(const dalpce_surrogate *surrogate);
DALPCE_API size_t dalpce_surrogate_outputs(const dalpce_surrogate *surrogate);
DALPCE_API const char *dalpce_surrogate_input_name(const dalpce_surrogate *surrogate, size_t input);
DALPCE_API const char *dalpce_surrogate_output_name(const dalpce_surrogate *surrogate,
                                                    size_t output);

/* From x, count × inputs, to y, count × outputs. `error` may be NULL; otherwise it gets the
 * estimated root mean squared error at each point, in the shape of y. A point outside an input's
 * range is moved to its edge. An x that is not finite is DALPCE_INVALID. */
DALPCE_API dalpce_status dalpce_predict(const dalpce_surrogate *surrogate, size_t count,
                                        const double *x, double *y, double *error);

/* A statistic of one output under the distribution of the inputs. This struct will not change. */
typedef struct dalpce_estimate {
    double value;          /* NaN where it is undefined */
    double standard_error; /* of sampling, and 0 if exact; the surrogate's own error is not in it */
} dalpce_estimate;

/* Set `size` to sizeof(dalpce_statistics) before the call. Later releases add fields at the end
 * only, and write no more than `size` bytes. `size` comes back as the bytes that were written. */
typedef struct dalpce_statistics {
    size_t size;
    dalpce_estimate mean, variance, skewness, kurtosis;
    double error; /* the estimate of the mean squared error, over the variance */
    size_t subdomains;
    double noise; /* the part of `error` that is the model's own noise; NaN if unknown */
} dalpce_statistics;

DALPCE_API dalpce_status dalpce_get_statistics(const dalpce_surrogate *surrogate, size_t output,
                                               dalpce_statistics *statistics);

/* First-order and total Sobol' indices: one of each for every input. */
DALPCE_API dalpce_status dalpce_get_sobol(const dalpce_surrogate *surrogate, size_t output,
                                          dalpce_estimate *first, dalpce_estimate *total);

/* Shapley effects: one for every input, correlated or not. They add up to 1. */
DALPCE_API dalpce_status dalpce_get_shapley(const dalpce_surrogate *surrogate, size_t output,
                                            dalpce_estimate *effects);

/* One quantile for each of `count` levels, which are strictly between 0 and 1. */
DALPCE_API dalpce_status dalpce_get_quantiles(const dalpce_surrogate *surrogate, size_t output,
                                              size_t count, const double *levels,
                                              dalpce_estimate *quantiles);

/* P(lower < y < upper); either bound may be infinite. */
DALPCE_API dalpce_status dalpce_get_probability(const dalpce_surrogate *surrogate, size_t output,
                                                double lower, double upper,
                                                dalpce_estimate *probability);

/* The same statistic with its 95% interval, which counts the surrogate's own error. The ends are
 * NaN if the method gives no intervals; only `hp` does. This struct will not change. */
typedef struct dalpce_interval {
    double value, low, high;
} dalpce_interval;

/* `deviation` is the standard deviation. Any of the three may be NULL. */
DALPCE_API dalpce_status dalpce_get_moment_intervals(const dalpce_surrogate *surrogate,
                                                     size_t output, dalpce_interval *mean,
                                                     dalpce_interval *deviation,
                                                     dalpce_interval *variance);

/* Sobol' indices and Shapley effects: one of each for every input. Any of the three may be NULL. */
DALPCE_API dalpce_status dalpce_get_index_intervals(const dalpce_surrogate *surrogate,
                                                    size_t output, dalpce_interval *first,
                                                    dalpce_interval *total,
                                                    dalpce_interval *shapley);

DALPCE_API dalpce_status dalpce_get_quantile_intervals(const dalpce_surrogate *surrogate,
                                                       size_t output, size_t count,
                                                       const double *levels,
                                                       dalpce_interval *quantiles);

DALPCE_API dalpce_status dalpce_get_probability_interval(const dalpce_surrogate *surrogate,
                                                         size_t output, double lower, double upper,
                                                         dalpce_interval *probability);

/* ---- Building one. The result is a run directory, as from `dalpce run`. ---- */

typedef struct dalpce_study dalpce_study;

/* From a study file, or from its text; relative paths in that start at the working directory. The
 * `model` section may be left out if the caller is the model; `stop.runs` is then required. */
DALPCE_API dalpce_status dalpce_study_load(const char *path, dalpce_study **study);
DALPCE_API dalpce_status dalpce_study_parse(const char *text, dalpce_study **study);
DALPCE_API void dalpce_study_free(dalpce_study *study);

DALPCE_API size_t dalpce_study_inputs(const dalpce_study *study);
DALPCE_API size_t dalpce_study_outputs(const dalpce_study *study);

/* With no flag, a directory that holds the study is carried on. */
enum {
    DALPCE_FRESH = 1,        /* as --fresh */
    DALPCE_ACCEPT_CHANGE = 2 /* as --accept-change */
};

/* One model run. Anything but 0, or an output that is not finite, makes it a failed run. */
typedef int (*dalpce_model)(void *state, const double *x, double *y);

/* Runs a study to its end. Collective over `communicator`, which is a Fortran handle, as from
 * MPI_Comm_c2f; start MPI with MPI_THREAD_FUNNELED or more. Rank 0 coordinates and the others call
 * `model`; a single rank does both. A NULL `model` stands for the study's own. Only rank 0's
 * `study`, `directory` and `flags` are read. Every rank gets the same status and message. */
DALPCE_API dalpce_status dalpce_run(const dalpce_study *study, const char *directory,
                                    unsigned flags, int communicator, dalpce_model model,
                                    void *state);

/* Ask and tell, for a program that keeps its own main loop. It needs no MPI. One thread may use a
 * learner at a time. */
typedef struct dalpce_learner dalpce_learner;

/* Locks the directory until the learner is closed. The study must outlive the learner. */
DALPCE_API dalpce_status dalpce_learner_open(const dalpce_study *study, const char *directory,
                                             unsigned flags, dalpce_learner **learner);

/* Up to `wanted` points to run. With none given, tell those that are out and ask again; if none is
 * out either, the study is finished and its surrogate is saved. */
DALPCE_API dalpce_status dalpce_learner_ask(dalpce_learner *learner, size_t wanted, double *x,
                                            size_t *given);

/* The result at a point that was asked for, in any order; `x` must have the same bits. `y` is
 * NULL, or not finite, for a failed run. On return the run is in the journal. */
DALPCE_API dalpce_status dalpce_learner_tell(dalpce_learner *learner, const double *x,
                                             const double *y);

/* Saves a study that is not finished, and frees the learner whatever the status. Points that are
 * still out are given again when the directory is next opened. */
DALPCE_API dalpce_status dalpce_learner_close(dalpce_learner *learner);

#ifdef __cplusplus
}
#endif

#endif
