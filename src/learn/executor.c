#include "learn/core/executor.h"

#include "learn/core/method.h"

typedef Status Task(const Space *space, Unpack *shared, Unpack *input, Pack *output);

static Task *const tasks[TASK_COUNT] = {
    [TASK_SCORE_CANDIDATES] = score_candidates_task,

    [TASK_FIT_SUBTREE] = fit_subtree_task,
};

Status task_run(TaskKind kind, const Space *space, const Pack *shared, const Pack *input,
                Pack *output)
{
    if ((unsigned)kind >= TASK_COUNT || !tasks[kind])
        return FAIL(DALPCE_FAILED, "there is no task of kind %d", (int)kind);
    Unpack from_shared = unpack_begin(shared), from_input = unpack_begin(input);
    TRY(tasks[kind](space, &from_shared, &from_input, output));
    return pack_status(output);
}

Status executor_map(const Executor *executor, const Space *space, const TaskBatch *batch)
{
    if (executor->map)
        return executor->map(executor->context, batch);
    for (size_t i = 0; i < batch->count; i++)
        TRY(task_run(batch->kind, space, batch->shared, &batch->input[i], &batch->output[i]));
    return DALPCE_OK;
}
