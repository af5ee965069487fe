#include "support/trial.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/random.h"

#include <math.h>

Status trial_unit_space(size_t dim, Space **space)
{
    const double unit[DISTRIBUTION_PARAMETERS] = {0, 1};
    Distribution marginals[LIMIT_INPUTS];
    for (size_t j = 0; j < dim; j++)
        TRY(distribution_init(&marginals[j], FAMILY_UNIFORM, unit, -INFINITY, INFINITY));
    return space_create(dim, NULL, marginals, NULL, space);
}

Status trial_learn(const Problem *problem, const LearnerSettings *settings, size_t in_flight,
                   Surrogate **surrogate, LearnerProgress *progress)
{
    Status status;
    const size_t dim = problem->space->dim;
    Learner *learner = NULL;
    double *x = NULL;
    TRY_DONE(ALLOC(x, settings->budget * dim));
    TRY_DONE(learner_create(settings, problem->space, 1, NULL, &learner));
    for (size_t asked = 0, told = 0, given; told < settings->budget; told++) {
        TRY_DONE(learner_think(learner));
        TRY_DONE(learner_ask(learner, in_flight - (asked - told), x + asked * dim, &given));
        asked += given;
        if (asked == told)
            break;
        const double y = problem->f(problem->context, dim, x + told * dim);
        TRY_DONE(learner_tell(learner, x + told * dim, &y));
    }
    if (progress)
        *progress = learner_progress(learner);
    status = learner_surrogate(learner, NULL, true, surrogate);
done:
    learner_free(learner);
    free(x);
    return status;
}

Status trial_import(const Problem *problem, const LearnerSettings *settings, Surrogate **surrogate)
{
    Status status;
    const size_t dim = problem->space->dim;
    Learner *learner;
    TRY(learner_create(settings, problem->space, 1, NULL, &learner));
    for (size_t i = 0; i < settings->budget; i++) {
        double u[LIMIT_INPUTS], x[LIMIT_INPUTS];
        random_fill((Random){settings->seed, RANDOM_DESIGN, 0}, i * dim, dim, u);
        space_from_chart(problem->space, CHART_UNIT, 1, u, x);
        const double y = problem->f(problem->context, dim, x);
        TRY_DONE(learner_record(learner, x, &y, ORIGIN_IMPORTED));
    }
    TRY_DONE(learner_think(learner));
    status = learner_surrogate(learner, NULL, true, surrogate);
done:
    learner_free(learner);
    return status;
}

Status validation_create(const Problem *problem, size_t count, Validation *validation)
{
    const size_t dim = problem->space->dim;
    *validation = (Validation){0};
    TRY(ALLOC(validation->x, count * dim));
    TRY(ALLOC(validation->y, count));
    for (size_t i = 0; i < count; i++) {
        double u[LIMIT_INPUTS], *x = validation->x + validation->count * dim;
        random_fill((Random){.seed = 987, .purpose = RANDOM_VALIDATION}, i * dim, dim, u);
        space_from_chart(problem->space, CHART_UNIT, 1, u, x);
        validation->y[validation->count] = problem->f(problem->context, dim, x);
        validation->count += isfinite(validation->y[validation->count]) != 0;
    }
    return DALPCE_OK;
}

void validation_free(Validation *validation)
{
    free(validation->x);
    free(validation->y);
}

double validation_variance(const Validation *validation)
{
    double mean = 0, square = 0;
    for (size_t i = 0; i < validation->count; i++)
        mean += validation->y[i] / (double)validation->count;
    for (size_t i = 0; i < validation->count; i++)
        square += (validation->y[i] - mean) * (validation->y[i] - mean);
    return square / (double)validation->count;
}

Status validation_error(const Validation *validation, const Surrogate *surrogate, double *error)
{
    const size_t n = validation->count;
    double *predicted, square = 0;
    TRY(ALLOC(predicted, n));
    const Status status = surrogate_predict(surrogate, n, validation->x, predicted, NULL);
    for (size_t i = 0; i < n; i++)
        square += (validation->y[i] - predicted[i]) * (validation->y[i] - predicted[i]);
    *error = square / (double)n / validation_variance(validation);
    free(predicted);
    return status;
}
