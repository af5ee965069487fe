/* The hyperparameters of a process, at the mode of their posterior, by BFGS.
 *
 * The overall variance has its optimum in closed form. With it put in, and α = K⁻¹y, the negative
 * log-likelihood and its derivative by any parameter of K are
 *
 *     (n/2) log(y·α) + (1/2) log det K   and   (1/2) Σᵢₖ ((K⁻¹)ᵢₖ - n αᵢαₖ / y·α) ∂Kᵢₖ. */
#include "gp/regression.h"

#include "gp/cholesky.h"
#include "pce/kernels.h"

#include <math.h>
#include <string.h>

/* The normal priors of the parameters. Narrower ones steady a fit to few runs, and keep it from
 * finding that an input does not matter. The usual length grows as the root of the inputs, as
 * distances do. The nugget's prior is low, since most solvers are deterministic. */
static const double usual_length = 1.5, rate_deviation = 1.5, share_deviation = 2;
static const double usual_linear = -2, linear_deviation = 4, usual_nugget = -16,
                    nugget_deviation = 8;

/* The search ends after so many steps, or when one gains less than this in log posterior. No step
 * changes a parameter by more than the last number. Going on costs time, for little gain. */
enum { MOST_STEPS = 30, MOST_HALVINGS = 5 };
static const double least_gain = 0.05, longest_step = 3;

typedef struct Tuning {
    Process *process;
    const double *y;
    size_t size; /* of the parameters */
    double *factor, *inverse, *alpha, *row, *slope;
    double *hessian; /* BFGS's estimate of the inverse */
    double fit;      /* y·α */
} Tuning;

static double usual_rate(size_t dim)
{
    return -log(usual_length * sqrt((double)dim));
}

static double prior_mean(size_t dim, size_t k)
{
    const double means[] = {usual_linear, usual_nugget, 0};
    return k < PARAMETER_RATES ? means[k] : usual_rate(dim);
}

static double prior_variance(size_t k)
{
    const double deviations[] = {linear_deviation, nugget_deviation, share_deviation,
                                 rate_deviation};
    return pow(deviations[size_min(k, PARAMETER_RATES)], 2);
}

void hyperparameters_default(size_t dim, Hyperparameters *hyper)
{
    *hyper = (Hyperparameters){.kind = CORRELATION_MATERN};
    for (size_t k = 0; k < PARAMETER_RATES + dim; k++)
        hyper->value[k] = prior_mean(dim, k);
}

static double cost_at(Tuning *tuning, const Hyperparameters *hyper)
{
    Process *process = tuning->process;
    const size_t count = process->runs.count, stride = process->runs.stride;
    process_set_covariance(process, hyper);
    cholesky_of_covariance(&process->covariance, process->runs, process->nugget, tuning->factor);
    memcpy(tuning->alpha, tuning->y, count * sizeof *tuning->y);
    cholesky_forward(count, stride, tuning->factor, tuning->alpha);
    tuning->fit = dot(count, tuning->alpha, tuning->alpha);
    double cost = (double)count / 2 * log(tuning->fit);
    for (size_t i = 0; i < count; i++)
        cost += log(tuning->factor[i * stride + i]);
    for (size_t k = 0; k < tuning->size; k++)
        cost += pow(hyper->value[k] - prior_mean(process->covariance.dim, k), 2) /
                (2 * prior_variance(k));
    return isfinite(cost) ? cost : INFINITY;
}

/* At the parameters of the last call of cost_at. */
static void find_gradient(Tuning *tuning, const Hyperparameters *hyper, double *gradient)
{
    const Process *process = tuning->process;
    const Covariance *covariance = &process->covariance;
    const size_t dim = covariance->dim, count = process->runs.count, stride = process->runs.stride;
    const double *alpha = tuning->alpha;
    double sum[LIMIT_INPUTS + 2] = {0}, trace = 0, z[LIMIT_INPUTS], *weight = tuning->row;
    cholesky_backward(count, stride, tuning->factor, tuning->alpha);
    cholesky_invert(count, stride, tuning->factor, tuning->inverse);
    for (size_t i = 0; i < count; i++) {
        const double *own = tuning->inverse + i * stride + i,
                     pull = (double)count * alpha[i] / tuning->fit;
        column_point(process->runs, dim, i, z);
        kernels->covariance(covariance, z, (PointColumns){i + 1, stride, process->runs.z},
                            tuning->row, tuning->slope);
        for (size_t k = 0; k <= i; k++)
            weight[k] = dot(count - i, own, tuning->inverse + k * stride + i) - pull * alpha[k];
        trace += weight[i] /= 2;
        for (size_t j = 0; j < dim + 2; j++)
            sum[j] += dot(i + 1, weight, tuning->slope + j * stride);
    }
    memcpy(gradient + PARAMETER_RATES, sum, dim * sizeof *sum);
    gradient[PARAMETER_SHARE] = sum[dim] * covariance->share * (1 - covariance->share);
    gradient[PARAMETER_LINEAR] = sum[dim + 1] * covariance->linear;
    gradient[PARAMETER_NUGGET] = trace * exp(hyper->value[PARAMETER_NUGGET]);
    for (size_t k = 0; k < tuning->size; k++)
        gradient[k] += (hyper->value[k] - prior_mean(dim, k)) / prior_variance(k);
}

/* The posterior has several modes: a rough model can pass for a smooth one with noise. So the
 * search starts from the best of some lengths, with and without noise. */
static double choose_start(Tuning *tuning, bool warm, Hyperparameters *hyper)
{
    static const struct {
        double rate, nugget, linear; /* the rate is added to the usual one */
    } starts[] = {{0, -14, -2},  {1, -10, -2}, {2.2, -10, -2},
                  {0.5, -5, -2}, {0, -8, -2},  {0, -3, 2}};
    const size_t dim = tuning->process->covariance.dim;
    double least = warm ? cost_at(tuning, hyper) : INFINITY;
    for (size_t k = 0; k < sizeof starts / sizeof *starts; k++) {
        Hyperparameters start;
        hyperparameters_default(dim, &start);
        start.kind = hyper->kind;
        start.value[PARAMETER_NUGGET] = starts[k].nugget;
        start.value[PARAMETER_LINEAR] = starts[k].linear;
        for (size_t j = 0; j < dim; j++)
            start.value[PARAMETER_RATES + j] += starts[k].rate;
        const double cost = cost_at(tuning, &start);
        if (cost < least || isinf(least)) {
            least = cost;
            *hyper = start;
        }
    }
    return cost_at(tuning, hyper);
}

static void update_hessian(Tuning *tuning, const double *step, const double *change)
{
    const size_t size = tuning->size;
    const double curvature = dot(size, step, change);
    double image[MOST_PARAMETERS];
    if (!(curvature > 0))
        return;
    for (size_t k = 0; k < size; k++)
        image[k] = dot(size, tuning->hessian + k * size, change) / curvature;
    const double along = (1 + dot(size, change, image)) / curvature;
    for (size_t k = 0; k < size; k++) {
        axpy(size, along * step[k] - image[k], step, tuning->hessian + k * size);
        axpy(size, -step[k], image, tuning->hessian + k * size);
    }
}

/* Halves the quasi-Newton step until the cost falls. Returns the gain, or 0 with nothing moved. */
static double take_step(Tuning *tuning, const double *gradient, Hyperparameters *hyper,
                        double *cost, double *step)
{
    const size_t size = tuning->size;
    double largest = longest_step;
    for (size_t k = 0; k < size; k++) {
        step[k] = -dot(size, tuning->hessian + k * size, gradient);
        largest = fmax(largest, fabs(step[k]));
    }
    for (int halving = 0; halving < MOST_HALVINGS; halving++) {
        Hyperparameters moved = *hyper;
        for (size_t k = 0; k < size; k++)
            moved.value[k] += step[k] *= halving ? 0.4 : longest_step / largest;
        const double gain = *cost - cost_at(tuning, &moved);
        if (gain > 0) {
            *hyper = moved;
            *cost -= gain;
            return gain;
        }
    }
    return 0;
}

/* The first estimate of the Hessian is the prior's, plus what so many runs usually tell. */
static void descend(Tuning *tuning, Hyperparameters *hyper, double *cost)
{
    const size_t size = tuning->size;
    const double information = (double)tuning->process->runs.count / (double)size;
    double gradient[MOST_PARAMETERS], step[MOST_PARAMETERS], change[MOST_PARAMETERS];
    for (size_t k = 0; k < size; k++)
        tuning->hessian[k * size + k] =
            1 / (1 / prior_variance(k) + (k < PARAMETER_RATES ? 0.5 : 3 * information));
    find_gradient(tuning, hyper, gradient);
    for (int steps = 0, slow = 0; steps < MOST_STEPS; steps++) {
        const double gain = take_step(tuning, gradient, hyper, cost, step);
        slow = gain < least_gain ? slow + 1 : 0;
        if (gain == 0 || slow == 2)
            return;
        memcpy(change, gradient, size * sizeof *change);
        find_gradient(tuning, hyper, gradient);
        for (size_t k = 0; k < size; k++)
            change[k] = gradient[k] - change[k];
        update_hessian(tuning, step, change);
    }
}

Status process_tune(Process *process, const double *y, bool warm, Hyperparameters *hyper,
                    double *cost)
{
    Status status;
    const size_t dim = process->covariance.dim, count = process->runs.count,
                 stride = process->runs.stride;
    Scratch scratch = {0};
    Tuning tuning = {.process = process, .y = y, .size = PARAMETER_RATES + dim};
    TRY_DONE(SCRATCH(&scratch, tuning.factor, count * stride));
    TRY_DONE(SCRATCH(&scratch, tuning.inverse, count * stride));
    TRY_DONE(SCRATCH(&scratch, tuning.alpha, count));
    TRY_DONE(SCRATCH(&scratch, tuning.row, stride));
    TRY_DONE(SCRATCH(&scratch, tuning.slope, (dim + 2) * stride));
    TRY_DONE(SCRATCH(&scratch, tuning.hessian, tuning.size * tuning.size));
    *cost = choose_start(&tuning, warm, hyper);
    if (isfinite(*cost))
        descend(&tuning, hyper, cost);
done:
    scratch_free(&scratch);
    return status;
}
