/* Nearest neighbours, and level sets that separate points. */
#include "pce/level/separator.h"
#include "pce/neighbours.h"
#include "support/expansions.h"
#include "support/unit.h"

#include <math.h>
#include <string.h>

START_TEST(neighbours_agree_with_a_full_search)
{
    enum { POINTS = 300, QUERIES = 40, NEAREST = 5 };
    for (size_t dim = 1; dim <= 9; dim += 2) {
        Scratch scratch = {0};
        Neighbours tree;
        double *u, square[NEAREST];
        size_t number[NEAREST];
        ck_ok(random_values((POINTS + QUERIES) * dim, dim, &u));
        for (size_t i = 0; i < POINTS; i += 2)
            u[i * dim] = round(4 * u[i * dim]) / 4; /* ties */
        ck_ok(neighbours_init(&tree, &scratch, POINTS, dim, u));
        for (const double *at = u + POINTS * dim; at < u + (POINTS + QUERIES) * dim; at += dim) {
            ck_assert_uint_eq(neighbours_find(&tree, at, NEAREST, number, square), NEAREST);
            for (size_t k = 0; k < NEAREST; k++) {
                size_t nearer = 0, no_farther = 0;
                for (size_t i = 0; i < POINTS; i++) {
                    nearer += square_distance(dim, at, u + i * dim) < square[k];
                    no_farther += square_distance(dim, at, u + i * dim) <= square[k];
                }
                ck_assert(nearer <= k && k < no_farther);
                ck_assert_double_eq(square[k], square_distance(dim, at, u + number[k] * dim));
            }
        }
        scratch_free(&scratch);
        free(u);
    }
}
END_TEST

static Pce *separate(size_t dim, size_t degree, const Labelled *points, double *misfit)
{
    Pce *level;
    double precision[6 * 6];
    ck_ok(random_expansion(dim, degree, 1, &level));
    memset(level->coefficient, 0, level->terms * sizeof *level->coefficient);
    Separation separation;
    ck_ok(separator_fit(points, level, precision, &separation));
    *misfit = separation.misfit;
    return level;
}

/* The points are those of a bisection, whose last two are 1e-7 apart. */
START_TEST(a_level_set_crosses_a_narrow_gap_near_its_middle)
{
    enum { POINTS = 24 };
    const double gap = 1e-7;
    double t[POINTS] = {0.3, 0.3 + gap}, label[POINTS] = {-1, 1}, end[2] = {0.3, 0.3 + gap}, misfit;
    for (size_t i = 2; i < POINTS; i++) {
        label[i] = i % 2 ? 1 : -1;
        t[i] = end[i % 2] += label[i] * (end[1] - end[0]);
    }
    Pce *level = separate(1, 1, &(Labelled){POINTS, t, label}, &misfit);
    ck_assert_double_eq(misfit, 0);
    ck_assert_double_lt(pce_value(level, &(double){0.3 + 0.3 * gap}), 0);
    ck_assert_double_gt(pce_value(level, &(double){0.3 + 0.7 * gap}), 0);
    pce_free(level);
}
END_TEST

static double side_of_circle(const double *t)
{
    return hypot(t[0] - 0.55, t[1] - 0.45) < 0.3 ? -1 : 1;
}

START_TEST(a_quadratic_closes_around_a_disc_and_a_plane_cannot)
{
    enum { POINTS = 400, FRESH = 2000 };
    double *t, label[POINTS], misfit;
    size_t wrong = 0;
    ck_ok(random_values(2 * (size_t)(POINTS + FRESH), 5, &t));
    for (size_t i = 0; i < POINTS; i++)
        label[i] = side_of_circle(t + 2 * i);
    Pce *level = separate(2, 2, &(Labelled){POINTS, t, label}, &misfit);
    ck_assert_double_eq(misfit, 0);
    for (size_t i = POINTS; i < POINTS + FRESH; i++)
        wrong += pce_value(level, t + 2 * i) * side_of_circle(t + 2 * i) <= 0;
    ck_assert_uint_lt(wrong, FRESH / 50);
    pce_free(level);

    level = separate(2, 1, &(Labelled){POINTS, t, label}, &misfit);
    wrong = 0;
    for (size_t i = 0; i < POINTS; i++)
        wrong += pce_value(level, t + 2 * i) * label[i] <= 0;
    ck_assert_uint_gt(wrong, POINTS / 5);
    ck_assert_double_eq(misfit, (double)wrong);
    pce_free(level);
    free(t);
}
END_TEST

int main(void)
{
    return RUN_TESTS("geometry", neighbours_agree_with_a_full_search,
                     a_level_set_crosses_a_narrow_gap_near_its_middle,
                     a_quadratic_closes_around_a_disc_and_a_plane_cannot);
}
