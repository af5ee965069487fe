/* The built-in models against published and closed-form values. */
#include "model/builtin/builtin.h"
#include "support/unit.h"

#include <math.h>
#include <stdlib.h>

static double at(const char *name, size_t dim, const double *x)
{
    double y = NAN;
    builtin_function(name)(dim, x, &y);
    return y;
}

/* By the midpoint rule, with `cells` along each axis of [lower, upper]^dim. */
static void expect_moments(const char *name, size_t dim, size_t cells, double lower, double upper,
                           double mean, double variance, double tolerance)
{
    const size_t count = (size_t)lround(pow((double)cells, (double)dim));
    double sum = 0, squares = 0, x[3];
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0, rest = i; j < dim; j++, rest /= cells)
            x[j] = lower + (upper - lower) * ((double)(rest % cells) + 0.5) / (double)cells;
        const double y = at(name, dim, x);
        sum += y / (double)count;
        squares += y * y / (double)count;
    }
    ck_assert_double_eq_tol(sum, mean, tolerance);
    ck_assert_double_eq_tol(squares - sum * sum, variance, tolerance);
}

START_TEST(moments_match_the_reference_values)
{
    const double pi2 = M_PI * M_PI;
    expect_moments("toy", 1, 20000, 0, 1, -0.46173176, 0.10931656, 1e-7);
    expect_moments("singularity", 2, 500, 0, 1, 0, 13.0705, 2e-3);
    expect_moments("jump", 2, 400, 0, 1, 1 / pi2, 1.0 / 16 - 1 / (pi2 * pi2), 1e-6);
    expect_moments("shift", 3, 100, 0, 1, 0.49554, 0.09028, 5e-5);
    expect_moments("ishigami", 3, 100, -M_PI, M_PI, 3.5, 13.8445879, 1e-2);
    expect_moments("front", 2, 500, 0, 1, 0.17675, 1.00482, 5e-4);
}
END_TEST

/* The unit-load method on the bars themselves: six bays of 4 m, 2 m high, loaded on top. */
static double warren_deflection(const double *x)
{
    const double *load = x + 4;
    double left = 0, deflection = 0;
    for (int i = 0; i < 6; i++)
        left += load[i] * (22 - 4 * i) / 24;
    double shear = left, moment = 0;
    for (int node = 1; node <= 12; node++) { /* every 2 m, odd ones on top */
        const double unit_shear = node <= 6 ? 0.5 : -0.5, unit_moment = 6 - abs(6 - node);
        deflection += 2 * shear * unit_shear * 2 * M_SQRT2 / (x[1] * x[3]);
        moment += 2 * shear;
        deflection += moment / 2 * unit_moment / 2 * 4 / (x[0] * x[2]);
        shear -= node % 2 ? load[node / 2] : 0;
    }
    return deflection;
}

START_TEST(bars23_agrees_with_statics)
{
    const double x[] = {2e11, 2.3e11, 2.1e-3, 0.9e-3, 41e3, 52e3, 63e3, 47e3, 55e3, 39e3};
    ck_assert_double_eq_tol(at("bars23", 10, x), warren_deflection(x), 1e-14);
}
END_TEST

START_TEST(truss_gives_the_reference_heights)
{
    const double cases[][3] = {{100e3, 0, 0.99105},    {100e3, 0.4, 0.87304},
                               {400e3, 0.02, 0.95631}, {400e3, 0.3, -1.09684},
                               {772.6e3, 0, -1.06255}, {772.6e3, -0.4, -1.19252}};
    for (size_t i = 0; i < 6; i++)
        ck_assert_double_eq_tol(at("truss", 2, cases[i]), cases[i][2], 1e-5);
}
END_TEST

START_TEST(a_bow_lowers_the_load_at_which_the_truss_snaps)
{
    const double limits[][2] = {{515e3, 0}, {227e3, 0.2}, {122e3, 0.4}};
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_gt(at("truss", 2, (double[]){0.98 * limits[i][0], limits[i][1]}), 0);
        ck_assert_double_lt(at("truss", 2, (double[]){1.02 * limits[i][0], limits[i][1]}), 0);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("builtin", moments_match_the_reference_values, bars23_agrees_with_statics,
                     truss_gives_the_reference_heights,
                     a_bow_lowers_the_load_at_which_the_truss_snaps);
}
