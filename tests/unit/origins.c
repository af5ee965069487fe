/* A learner's record of where each run came from. */
#include "base/random.h"
#include "support/trial.h"
#include "support/unit.h"

#include <math.h>

enum { DIM = 2, TABLE = 60, BUDGET = 200 };

typedef struct Scene {
    Space *space;
    Learner *learner;
    double table[TABLE * DIM];
} Scene;

static double model(const double *x)
{
    return 1 + x[0] - 2 * x[0] * x[1];
}

/* The runs of the table from `wrong` on are off by 5. */
static void begin(Scene *s, MethodKind method, size_t wrong)
{
    const LearnerSettings settings = {.method = method, .budget = BUDGET};
    ck_ok(trial_unit_space(DIM, &s->space));
    ck_ok(learner_create(&settings, s->space, 1, NULL, &s->learner));
    random_fill((Random){.seed = 3}, 0, (size_t)TABLE * DIM, s->table);
    for (size_t i = 0; i < TABLE; i++) {
        const double y = model(s->table + i * DIM) + (i >= wrong ? 5 : 0);
        ck_ok(learner_record(s->learner, s->table + i * DIM, &y, ORIGIN_IMPORTED));
    }
    ck_ok(learner_think(s->learner));
}

static void end(Scene *s)
{
    learner_free(s->learner);
    space_free(s->space);
}

static double miss_at_centre(const Scene *s)
{
    const double x[] = {0.5, 0.5};
    double y;
    Surrogate *surrogate;
    ck_ok(learner_think(s->learner));
    ck_ok(learner_surrogate(s->learner, NULL, true, &surrogate));
    ck_ok(surrogate_predict(surrogate, 1, x, &y, NULL));
    surrogate_free(surrogate);
    return fabs(y - model(x));
}

START_TEST(a_good_table_is_believed_after_a_few_runs_of_the_model)
{
    Scene s;
    size_t runs = 0;
    begin(&s, METHOD_HP, TABLE);
    for (size_t given; !(learner_progress(s.learner).error < 1e-10) && runs < 20; runs++) {
        double x[DIM];
        ck_ok(learner_ask(s.learner, 1, x, &given));
        ck_ok(learner_tell(s.learner, x, &(double){model(x)}));
        ck_ok(learner_think(s.learner));
    }
    ck_assert(runs >= 5 && runs <= 8);
    end(&s);
}
END_TEST

START_TEST(every_method_forgets_an_excluded_run_and_takes_it_back)
{
    enum { RIGHT = 40 };
    for (int method = 0; method < METHOD_COUNT; method++) {
        Scene s;
        begin(&s, (MethodKind)method, RIGHT);
        for (size_t i = RIGHT; i < TABLE; i++)
            ck_ok(learner_record(s.learner, s.table + i * DIM, NULL, ORIGIN_EXCLUDED));
        ck_assert_uint_eq(learner_progress(s.learner).ok, RIGHT);
        ck_assert_double_lt(miss_at_centre(&s), 1e-10);
        for (size_t i = 0; i < TABLE; i++) {
            const double y = model(s.table + i * DIM) + 5;
            ck_ok(learner_record(s.learner, s.table + i * DIM, &y,
                                 i < RIGHT ? ORIGIN_EXCLUDED : ORIGIN_IMPORTED));
        }
        ck_assert_uint_eq(learner_progress(s.learner).ok, TABLE - RIGHT);
        ck_assert_double_eq_tol(miss_at_centre(&s), 5, 1e-10);
        end(&s);
    }
}
END_TEST

int main(void)
{
    return RUN_TESTS("origins", a_good_table_is_believed_after_a_few_runs_of_the_model,
                     every_method_forgets_an_excluded_run_and_takes_it_back);
}
