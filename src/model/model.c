#include "model/model.h"

#include "base/limits.h"
#include "base/log.h"
#include "model/builtin/builtin.h"
#include "model/plugin.h"
#include "model/process/launcher.h"
#include "model/solver.h"

#include <math.h>

/* One of `builtin`, `solver` and `plugin.evaluate` is set. A callback stands in the last. */
struct Model {
    const Study *study;
    size_t rank;
    BuiltinFunction builtin;
    Solver *solver;
    Plugin plugin;
};

static Status load(Model *model)
{
    const ModelSpec *spec = &model->study->model;
    switch (spec->kind) {
    case MODEL_BUILTIN:
        model->builtin = builtin_function(spec->builtin);
        return model->builtin
                   ? DALPCE_OK
                   : FAIL(DALPCE_INVALID, "no built-in model is named %s", spec->builtin);
    case MODEL_PLUGIN:
        return plugin_load(&model->plugin, spec->plugin);
    case MODEL_COMMAND:
        return solver_create(model->study, &model->solver);
    default:
        return FAIL(DALPCE_INVALID, "the study has no model");
    }
}

static void unload(Model *model)
{
    solver_free(model->solver);
    plugin_unload(&model->plugin);
}

Status model_check(const Study *study)
{
    Model model = {.study = study};
    const Status status = study->model.kind == MODEL_NONE ? DALPCE_OK : load(&model);
    unload(&model);
    return status;
}

Status model_warn_of_unused_inputs(const Study *study)
{
    if (study->model.kind != MODEL_COMMAND)
        return DALPCE_OK;
    Solver *solver;
    TRY(solver_create(study, &solver));
    const char *const *delimiter = study->model.delimiter;
    for (size_t j = 0; j < study->space->dim; j++)
        if (!solver_uses(solver, j))
            log_warning("the model never sees %s: there is no %s%s%s in its command or templates",
                        study->space->name[j], delimiter[0], study->space->name[j], delimiter[1]);
    solver_free(solver);
    return DALPCE_OK;
}

LauncherKind model_launcher(const Study *study)
{
    return study->model.kind == MODEL_COMMAND ? launcher_kind(&study->model) : LAUNCHER_NONE;
}

static Status create(const Study *study, const Worker *worker, Model **model)
{
    TRY(ALLOC(*model, 1));
    (*model)->study = study;
    (*model)->rank = worker->rank;
    return DALPCE_OK;
}

static Status start(Model *model, const Worker *worker)
{
    if (model->study->model.kind == MODEL_COMMAND && worker->rank > 0)
        return DALPCE_OK;
    TRY(load(model));
    if (model->solver)
        return solver_place(model->solver, worker);
    return model->builtin ? DALPCE_OK : plugin_open(&model->plugin, model->study, worker);
}

Status model_open(const Study *study, const Worker *worker, Model **model)
{
    TRY(create(study, worker, model));
    const Status status = start(*model, worker);
    if (status != DALPCE_OK) {
        model_close(*model);
        *model = NULL;
    }
    return status;
}

Status model_from_callback(const Study *study, const Worker *worker, ModelCallback callback,
                           void *state, Model **model)
{
    TRY(create(study, worker, model));
    (*model)->plugin = (Plugin){.evaluate = callback, .state = state};
    return DALPCE_OK;
}

bool model_is_collective(const Model *model)
{
    return model->plugin.evaluate != NULL;
}

Status model_evaluate(Model *model, size_t id, const double *x, double *y, Outcome *outcome)
{
    const Strings *outputs = &model->study->outputs;
    for (size_t k = 0; k < outputs->count; k++)
        y[k] = NAN;
    outcome_reset(outcome, VERDICT_OK);
    if (model->solver)
        return solver_evaluate(model->solver, id, x, y, outcome);
    if (model->builtin)
        model->builtin(model->study->space->dim, x, y);
    const int code = model->plugin.evaluate ? plugin_evaluate(&model->plugin, x, y) : 0;
    if (code != 0 && model->rank == 0)
        outcome_fail(outcome, "the model returned %d", code);
    else if (code != 0)
        outcome_fail(outcome, "the model returned %d on its rank %zu", code, model->rank);
    for (size_t k = 0; k < outputs->count && model->rank == 0; k++)
        if (!output_is_usable(y[k]))
            outcome_fail(outcome, "%s is %g", outputs->item[k], y[k]);
    return DALPCE_OK;
}

void model_close(Model *model)
{
    if (model)
        unload(model);
    free(model);
}
