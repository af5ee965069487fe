/* The Nataf transform against closed forms, and the maps to the charts and back. */
#include "inputs/space.h"
#include "inputs/sampling.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

enum { DIM = 6, POINTS = 20000 };

static Distribution cut(Family family, double first, double second, double lower)
{
    Distribution d;
    ck_ok(distribution_init(&d, family, (const double[]){first, second, 0, 1}, lower, INFINITY));
    return d;
}

static Distribution of(Family family, double first, double second)
{
    return cut(family, first, second, -INFINITY);
}

static Status pair(Distribution a, Distribution b, double rho, double *normal_rho)
{
    Space *space;
    TRY(space_create(2, NULL, (Distribution[]){a, b}, (double[]){1, rho, rho, 1}, &space));
    *normal_rho = space->cholesky[2];
    space_free(space);
    return DALPCE_OK;
}

/* Inputs 0, 2 and 5 are correlated. */
static Space *mixed_space(void)
{
    const Distribution marginals[DIM] = {
        of(FAMILY_GUMBEL, 5, 2),      of(FAMILY_UNIFORM, -1, 3),   of(FAMILY_BETA, 2, 0.8),
        of(FAMILY_LOGNORMAL, 1, 0.3), cut(FAMILY_NORMAL, 1, 1, 0), cut(FAMILY_WEIBULL, 2, 1, 0.5)};
    double rho[DIM][DIM] = {[0][2] = 0.5, [2][0] = 0.5, [2][5] = -0.4, [5][2] = -0.4};
    for (size_t j = 0; j < DIM; j++)
        rho[j][j] = 1;
    Space *space;
    ck_ok(space_create(DIM, NULL, marginals, (const double *)rho, &space));
    return space;
}

static double u[POINTS * DIM], x[POINTS * DIM], t[POINTS * DIM], back[POINTS * DIM];

static void sample(const Space *space)
{
    latin_hypercube((Random){.seed = 3}, POINTS, DIM, 0, POINTS, u);
    space_from_chart(space, CHART_UNIT, POINTS, u, x);
}

START_TEST(nataf_matches_closed_forms)
{
    const Distribution normal = of(FAMILY_NORMAL, 7, 3), uniform = of(FAMILY_UNIFORM, 2, 9);
    const Distribution narrow = of(FAMILY_LOGNORMAL, 20, 0.4), wide = of(FAMILY_LOGNORMAL, 0, 1);
    const double spread = sqrt(expm1(0.16) * expm1(1));
    for (int tenths = -5; tenths <= 7; tenths += 2) {
        const double rho = tenths / 10.0;
        double r = NAN;
        ck_ok(pair(normal, normal, rho, &r));
        ck_assert_double_eq_tol(r, rho, 1e-13);
        ck_ok(pair(uniform, uniform, rho, &r));
        ck_assert_double_eq_tol(r, 2 * sin(M_PI * rho / 6), 1e-12);
        ck_ok(pair(normal, uniform, rho, &r));
        ck_assert_double_eq_tol(r, rho * sqrt(M_PI / 3), 1e-12);
        ck_ok(pair(narrow, wide, rho, &r));
        ck_assert_double_eq_tol(r, log1p(rho * spread) / 0.4, 1e-12);
    }
}
END_TEST

START_TEST(impossible_correlations_are_refused)
{
    double r;
    const Distribution d = of(FAMILY_EXPONENTIAL, 1, 0);
    ck_assert_int_eq(pair(d, d, -0.7, &r), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "between -0.6449 and 1")); /* 1 - π² / 6 */
    Space *space;
    const double rho[] = {1, 0.9, 0.9, 0.9, 1, -0.5, 0.9, -0.5, 1};
    ck_assert_int_eq(space_create(3, NULL, (Distribution[]){d, d, d}, rho, &space), DALPCE_INVALID);
    ck_assert_ptr_nonnull(strstr(status_message(), "not positive definite"));
    ck_assert_ptr_null(space);
}
END_TEST

START_TEST(samples_have_the_stated_moments_and_correlations)
{
    Space *space = mixed_space();
    sample(space);
    double mean[DIM], std[DIM];
    for (size_t j = 0; j < DIM; j++) {
        distribution_moments(&space->marginal[j], &mean[j], &std[j]);
        for (size_t k = 0; k <= j; k++) {
            double sum = 0;
            for (size_t i = 0; i < POINTS; i++)
                sum += (x[i * DIM + j] - mean[j]) * (x[i * DIM + k] - mean[k]);
            ck_assert_double_eq_tol(sum / POINTS / (std[j] * std[k]),
                                    space->correlation[j * DIM + k], 0.025);
        }
    }
    space_free(space);
}
END_TEST

START_TEST(each_chart_is_a_function_of_the_unit_cube_and_maps_back)
{
    Space *space = mixed_space();
    sample(space);
    for (Chart chart = 0; chart < CHART_COUNT; chart++) {
        space_to_chart(space, chart, POINTS, x, t);
        space_from_chart(space, chart, POINTS, t, back);
        double worst = 0;
        for (size_t i = 0; i < (size_t)POINTS * DIM; i++)
            worst += fabs(back[i] - x[i]) +
                     fabs(distribution_cdf(&space->axis[chart][i % DIM], t[i]) - u[i]);
        ck_assert_double_lt(worst, 1e-8);
    }
    space_free(space);
}
END_TEST

START_TEST(edges_and_far_points_stay_finite)
{
    Space *space = mixed_space();
    const double values[] = {-INFINITY, -1e300, 0, 1, 1e300, INFINITY};
    for (Chart chart = 0; chart < CHART_COUNT; chart++)
        for (size_t i = 0; i < sizeof values / sizeof *values; i++) {
            for (size_t j = 0; j < DIM; j++) {
                x[j] = values[i];
                u[j] = i % 2 ? 0 : 1;
            }
            space_to_chart(space, chart, 1, x, t);
            space_from_chart(space, CHART_UNIT, 1, u, back);
            for (size_t j = 0; j < DIM; j++) {
                const Distribution *axis = &space->axis[chart][j], *d = &space->marginal[j];
                ck_assert(isfinite(t[j]) && t[j] >= axis->lower && t[j] <= axis->upper);
                ck_assert(isfinite(back[j]) && back[j] >= d->lower && back[j] <= d->upper);
            }
        }
    space_free(space);
}
END_TEST

START_TEST(the_range_of_a_box_is_that_of_its_corners)
{
    Space *space = mixed_space();
    const double low[DIM] = {0.1, 0.25, 0.3, 0.5, 0, 0.2},
                 high[DIM] = {0.6, 0.5, 0.9, 0.7, 0.4, 0.3};
    double lower[DIM], upper[DIM];
    space_box_range(space, CHART_UNIT, low, high, lower, upper);
    for (size_t i = 0; i < (size_t)DIM << DIM; i++)
        u[i] = (i / DIM >> i % DIM) & 1 ? high[i % DIM] : low[i % DIM];
    space_from_chart(space, CHART_UNIT, 1 << DIM, u, x);
    for (size_t j = 0; j < DIM; j++) {
        double least = INFINITY, most = -INFINITY;
        for (size_t i = 0; i < 1 << DIM; i++) {
            least = fmin(least, x[i * DIM + j]);
            most = fmax(most, x[i * DIM + j]);
        }
        ck_assert_double_eq_tol(lower[j], least, 1e-12);
        ck_assert_double_eq_tol(upper[j], most, 1e-12);
    }
    space_free(space);
}
END_TEST

START_TEST(a_packed_space_maps_to_the_same_bits_and_damage_is_noticed)
{
    Space *space = mixed_space(), *copy;
    Pack pack = {0};
    space_pack(space, &pack);
    Unpack from = unpack_begin(&pack);
    ck_ok(space_unpack(&from, &copy));
    sample(space);
    space_from_chart(copy, CHART_UNIT, POINTS, u, back);
    ck_assert_mem_eq(x, back, sizeof x);
    ck_assert_str_eq(copy->name[DIM - 1], "x6");
    space_free(copy);
    for (size_t kept = 0; kept < pack.count; kept++) {
        from = (Unpack){.next = pack.values, .left = kept};
        ck_assert_int_eq(space_unpack(&from, &copy), DALPCE_DAMAGED);
    }
    pack.values[pack.count - 1] = 0;
    from = unpack_begin(&pack);
    ck_assert_int_eq(space_unpack(&from, &copy), DALPCE_DAMAGED);
    pack_free(&pack);
    space_free(space);
}
END_TEST

int main(void)
{
    return RUN_TESTS("space", nataf_matches_closed_forms, impossible_correlations_are_refused,
                     samples_have_the_stated_moments_and_correlations,
                     each_chart_is_a_function_of_the_unit_cube_and_maps_back,
                     edges_and_far_points_stay_finite, the_range_of_a_box_is_that_of_its_corners,
                     a_packed_space_maps_to_the_same_bits_and_damage_is_noticed);
}
