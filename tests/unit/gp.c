/* Gaussian processes, against their formulas written out plainly and solved by LAPACK. */
#include "base/random.h"
#include "gp/regression.h"
#include "pce/kernels.h"
#include "support/unit.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { DIM = 3, RUNS = 37 };

static double plain_covariance(const Process *process, const double *a, const double *b)
{
    const Covariance *c = &process->covariance;
    double square = 0, product = 1, inner = 0;
    for (size_t j = 0; j < DIM; j++) {
        const double q = pow(c->rate[j] * process->scale[j] * (a[j] - b[j]), 2);
        square += q;
        product *= 1 - c->share + c->share * pow(1 + q, -16);
        inner +=
            (a[j] - process->center[j]) * (b[j] - process->center[j]) * pow(process->scale[j], 2);
    }
    const double matern = (1 + sqrt(square) + square / 3) * exp(-sqrt(square));
    return 1 + c->linear * (1 + inner / DIM) + (c->kind == CORRELATION_MATERN ? matern : product);
}

/* The mean and the variance at a point, given the first `count` runs. */
static void plain_posterior(const Process *process, size_t count, const double *t, const double *y,
                            const double *point, double *mean, double *variance)
{
    double matrix[RUNS * RUNS], k[RUNS], solved[RUNS];
    for (size_t i = 0; i < count; i++) {
        solved[i] = k[i] = plain_covariance(process, point, t + i * DIM);
        for (size_t m = 0; m < count; m++)
            matrix[i * count + m] = plain_covariance(process, t + i * DIM, t + m * DIM) +
                                    (i == m ? process->nugget : 0);
    }
    const lapack_int n = (lapack_int)count;
    ck_assert_int_eq(LAPACKE_dposv(LAPACK_COL_MAJOR, 'L', n, 1, matrix, n, solved, n), 0);
    *mean = 0;
    *variance = plain_covariance(process, point, point);
    for (size_t i = 0; i < count; i++) {
        *mean += solved[i] * y[i];
        *variance -= solved[i] * k[i];
    }
}

static Process *on_random_runs(Correlation kind, double *t, double *y)
{
    const Hyperparameters hyper = {kind, {-1, -9, 0.4, -0.2, 0.3, -1}};
    Process *process;
    random_fill((Random){.seed = 3}, 0, (size_t)RUNS * DIM, t);
    for (size_t i = 0; i < RUNS; i++)
        y[i] = sin(4 * t[i * DIM]) - t[i * DIM + 1];
    ck_ok(process_on_points(DIM, RUNS, t, &process));
    process_set_covariance(process, &hyper);
    return process;
}

START_TEST(the_posterior_and_its_held_out_residuals_follow_the_formulas)
{
    for (Correlation kind = 0; kind < CORRELATION_COUNT; kind++) {
        double t[RUNS * DIM], y[RUNS], residual[RUNS], held_out[RUNS], mean, variance;
        Process *process = on_random_runs(kind, t, y);
        ck_ok(process_condition(process, y, residual, held_out));
        plain_posterior(process, RUNS - 1, t, y, t + (size_t)(RUNS - 1) * DIM, &mean, &variance);
        ck_assert_double_eq_tol(residual[RUNS - 1], y[RUNS - 1] - mean, 1e-9);
        ck_assert_double_eq_tol(held_out[RUNS - 1], variance + process->nugget, 1e-9);

        const double points[] = {0.3, 0.9, 0.5, -40, 2, 0.1};
        double covariance[4], spread[2];
        ck_ok(process_covariances(process, 2, points, covariance, spread));
        for (size_t i = 0; i < 2; i++) {
            plain_posterior(process, RUNS, t, y, points + i * DIM, &mean, &variance);
            ck_assert_double_eq_tol(process_mean(process, points + i * DIM), mean, 1e-8);
            ck_assert_double_eq_tol(covariance[3 * i], variance, 1e-8);
        }
        process_free(process);
    }
}
END_TEST

/* The slopes are held against central differences. */
START_TEST(every_instruction_set_gives_the_same_covariances_and_right_slopes)
{
    enum { STRIDE = 48, ROWS = DIM + 3 };
    for (Correlation kind = 0; kind < CORRELATION_COUNT; kind++) {
        double t[RUNS * DIM], y[RUNS], first[ROWS * STRIDE], other[ROWS * STRIDE], moved[2][STRIDE];
        const double z[] = {0.2, -1, 0.7}, step = 1e-6;
        Process *process = on_random_runs(kind, t, y);
        Covariance *c = &process->covariance;
        kernels_plain.covariance(c, z, process->runs, first, first + STRIDE);
        for (size_t set = 1; kernels_available(set); set++) {
            kernels_available(set)->covariance(c, z, process->runs, other, other + STRIDE);
            for (size_t row = 0; row < ROWS; row++)
                ck_assert_mem_eq(first + row * STRIDE, other + row * STRIDE, RUNS * sizeof *first);
        }
        for (size_t k = 0; k < DIM + 2; k++) {
            double *parameter = k < DIM ? &c->rate[k] : k == DIM ? &c->share : &c->linear;
            const double was = *parameter;
            for (int side = 0; side < 2; side++) {
                *parameter = was + (side ? step : -step) * (k < DIM ? was : 1);
                kernels->covariance(c, z, process->runs, moved[side], NULL);
            }
            *parameter = was;
            for (size_t i = 0; i < RUNS; i++)
                ck_assert_double_eq_tol(first[(k + 1) * STRIDE + i],
                                        (moved[1][i] - moved[0][i]) / (2 * step), 1e-8);
        }
        process_free(process);
    }
}
END_TEST

/* The output is curved along the first input, linear along the second, and ignores the third. */
START_TEST(tuning_finds_the_input_that_matters)
{
    for (Correlation kind = 0; kind < CORRELATION_COUNT; kind++) {
        double t[RUNS * DIM], y[RUNS], residual[RUNS], variance[RUNS], cost;
        Process *process = on_random_runs(kind, t, y);
        Hyperparameters hyper = {.kind = kind};
        ck_ok(process_tune(process, y, false, &hyper, &cost));
        ck_assert_double_gt(hyper.value[PARAMETER_RATES], hyper.value[PARAMETER_RATES + 2] + 2);
        process_set_covariance(process, &hyper);
        ck_ok(process_condition(process, y, residual, variance));
        ck_assert_double_lt(dot(RUNS, residual, residual) / RUNS, 1e-4);
        process_free(process);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("gp", the_posterior_and_its_held_out_residuals_follow_the_formulas,
                     every_instruction_set_gives_the_same_covariances_and_right_slopes,
                     tuning_finds_the_input_that_matters);
}
