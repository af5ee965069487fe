/* Where a learner's heavy work is done. */
#ifndef LEARN_CORE_EXECUTOR_H
#define LEARN_CORE_EXECUTOR_H

#include "inputs/space.h"
#include "pce/fit/least_squares.h"

typedef enum TaskKind { TASK_SCORE_CANDIDATES, TASK_FIT_SUBTREE, TASK_COUNT } TaskKind;

/* Tasks of one kind. Task i reads `shared` and input[i], and fills output[i], which starts empty
 * and is freed by the caller, on failure too. */
typedef struct TaskBatch {
    TaskKind kind;
    size_t count;
    const Pack *shared, *input;
    Pack *output;
    double operations; /* a rough count for the whole batch, so that small jobs can stay local */
} TaskBatch;

/* {0} does all work in place. */
typedef struct Executor {
    Status (*map)(void *context, const TaskBatch *batch); /* returns when every task is done */
    void *context;
    LeastSquaresSolver least_squares;
} Executor;

Status executor_map(const Executor *executor, const Space *space, const TaskBatch *batch);

/* One task: a pure function of its arguments, so its result does not depend on the rank. */
Status task_run(TaskKind kind, const Space *space, const Pack *shared, const Pack *input,
                Pack *output);

#endif
