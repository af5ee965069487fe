#include "cluster/coordinator/offload.h"

#include "base/memory.h"
#include "cluster/mpi/scalapack.h"
#include "cluster/worker/worker.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>

/* A rank is worth waking for about this many operations, a few milliseconds of work. */
static const double OPERATIONS_PER_RANK = 1e7;

/* One other rank's part in the present batch. */
typedef struct Helper {
    bool has_shared;     /* it has the batch's shared data */
    size_t first, count; /* the tasks that it works on */
    Pack order;
    MPI_Request sent[2];
} Helper;

struct Offload {
    WorkerPool *pool;
    LearnerThread *thread;
    Executor executor;
    /* The main thread's */
    Helper *helper; /* for each rank */
    size_t helpers_used, batch_seen, tasks, solves;
    Pack reply;
    /* Under the lock */
    pthread_mutex_t lock;
    pthread_cond_t finished;
    const TaskBatch *batch;
    size_t batch_number;
    size_t next;    /* the first task that nobody has taken */
    size_t at_work; /* helpers at work; only the main thread changes it */
    const LeastSquares *problem;
    const double *weight;
    LeastSquaresSolution *solution;
    bool solved;
    Status status; /* the first failure on the main thread or a helper */
    char message[512];
};

static const Cluster *cluster_of(const Offload *o)
{
    return o->pool->local->cluster;
}

/* The learner's thread */

static bool take_own_task(Offload *o, size_t *task)
{
    pthread_mutex_lock(&o->lock);
    const bool any = o->next < o->batch->count;
    *task = any ? o->next++ : 0;
    pthread_mutex_unlock(&o->lock);
    return any;
}

static Status failure_of_others(const Offload *o)
{
    return o->status == DALPCE_OK ? DALPCE_OK : FAIL(o->status, "%s", o->message);
}

static Status map(void *context, const TaskBatch *batch)
{
    Offload *o = context;
    const Space *space = o->pool->local->space;
    if (batch->count < 2 || batch->operations < 2 * OPERATIONS_PER_RANK)
        return executor_map(&(const Executor){0}, space, batch);
    pthread_mutex_lock(&o->lock);
    o->batch = batch;
    o->batch_number++;
    o->next = 0;
    o->status = DALPCE_OK;
    pthread_mutex_unlock(&o->lock);
    learner_thread_wake(o->thread);

    Status status = DALPCE_OK;
    for (size_t i; status == DALPCE_OK && take_own_task(o, &i);)
        status = task_run(batch->kind, space, batch->shared, &batch->input[i], &batch->output[i]);

    pthread_mutex_lock(&o->lock);
    o->next = batch->count;
    while (o->at_work > 0)
        pthread_cond_wait(&o->finished, &o->lock);
    o->batch = NULL;
    pthread_mutex_unlock(&o->lock);
    return status == DALPCE_OK ? failure_of_others(o) : status;
}

static Status solve(void *context, const LeastSquares *problem, const double *weight,
                    LeastSquaresSolution *solution)
{
    Offload *o = context;
    if (scalapack_ranks(problem->count, problem->basis->terms, cluster_of(o)->size) < 2)
        return least_squares_weighted(problem, weight, solution);
    pthread_mutex_lock(&o->lock);
    o->problem = problem;
    o->weight = weight;
    o->solution = solution;
    o->status = DALPCE_OK;
    learner_thread_wake(o->thread);
    while (o->problem)
        pthread_cond_wait(&o->finished, &o->lock);
    pthread_mutex_unlock(&o->lock);
    TRY(failure_of_others(o));
    return o->solved ? DALPCE_OK : least_squares_weighted(problem, weight, solution);
}

/* The main thread, which holds the lock throughout */

static void keep_failure(Offload *o, Status status)
{
    if (status == DALPCE_OK || o->status != DALPCE_OK)
        return;
    o->status = status;
    snprintf(o->message, sizeof o->message, "%s", status_message());
    if (o->batch)
        o->next = o->batch->count;
}

static Status read_outputs(Offload *o, Helper *helper)
{
    /* It has answered, so these end at once. */
    TRY(message_complete(&helper->sent[0]));
    TRY(message_complete(&helper->sent[1]));
    Unpack from = unpack_begin(&o->reply);
    TRY(message_take_status(&from));
    for (size_t i = helper->first; i < helper->first + helper->count; i++) {
        const Pack output = message_view_pack(&from);
        pack_doubles(&o->batch->output[i], output.values, output.count);
        TRY(pack_status(&o->batch->output[i]));
    }
    o->tasks += helper->count;
    return unpack_status(&from);
}

static void collect(Offload *o, bool *active)
{
    for (bool came = true; came && o->at_work > 0;) {
        size_t rank;
        const Status status = message_poll(cluster_of(o), TAG_OUTPUTS, &o->reply, &rank, &came);
        keep_failure(o, status);
        if (status != DALPCE_OK)
            o->at_work = 0; /* the helpers stay lent, so the job ends without them */
        else if (came) {
            keep_failure(o, read_outputs(o, &o->helper[rank]));
            pool_lend(o->pool, rank, false);
            o->at_work--;
            *active = true;
        }
    }
}

/* Each helper gets a fraction of the tasks that are left. So messages are few, and the last parts
 * are small enough for all helpers to finish at about the same time. */
static Status hand_out(Offload *o, size_t rank, size_t wanted)
{
    const TaskBatch *batch = o->batch;
    Helper *helper = &o->helper[rank];
    helper->first = o->next;
    helper->count = size_max((batch->count - o->next) / (4 * wanted), 1);
    helper->order.count = 0;
    pack_size(&helper->order, batch->kind);
    pack_size(&helper->order, helper->count);
    for (size_t i = 0; i < helper->count; i++)
        message_add_pack(&helper->order, &batch->input[o->next + i]);
    TRY(pack_status(&helper->order));
    if (!helper->has_shared) {
        TRY(message_post(cluster_of(o), rank, TAG_SHARED, batch->shared, &helper->sent[0]));
        helper->has_shared = true;
        o->helpers_used++;
    }
    TRY(message_post(cluster_of(o), rank, TAG_TASKS, &helper->order, &helper->sent[1]));
    pool_lend(o->pool, rank, true);
    o->next += helper->count;
    o->at_work++;
    return DALPCE_OK;
}

static void share_batch(Offload *o, bool *active)
{
    const size_t size = cluster_of(o)->size;
    const size_t wanted = (size_t)fmin(o->batch->operations / OPERATIONS_PER_RANK, (double)size);
    if (o->batch_seen != o->batch_number) {
        o->batch_seen = o->batch_number;
        o->helpers_used = 0;
        for (size_t rank = 1; rank < size; rank++)
            o->helper[rank].has_shared = false;
    }
    /* From the last rank down: those that no worker needs come first. */
    for (size_t rank = size - 1; rank > 0 && o->next < o->batch->count; rank--)
        if (pool_rank_is_free(o->pool, rank) &&
            (o->helper[rank].has_shared || o->helpers_used + 1 < wanted)) {
            keep_failure(o, hand_out(o, rank, wanted));
            *active = true;
        }
}

static Status solve_with(Offload *o, Pack *members)
{
    const Cluster *cluster = cluster_of(o);
    pack_size(members, 0);
    for (size_t rank = 1; rank < cluster->size; rank++)
        if (pool_rank_is_free(o->pool, rank))
            pack_size(members, rank);
    TRY(pack_status(members));
    members->count = scalapack_ranks(o->problem->count, o->problem->basis->terms, members->count);
    if (members->count < 2)
        return DALPCE_OK;
    for (size_t i = 1; i < members->count; i++)
        TRY(message_send(cluster, (size_t)members->values[i], TAG_SOLVE, members));
    TRY(worker_solve(cluster, members, o->problem, o->weight, o->solution));
    o->solved = true;
    o->solves++;
    return DALPCE_OK;
}

/* The main thread takes part, and hands out no run meanwhile. So it solves only when a worker is
 * idle, which shows that there is no point to hand out. */
static void share_solve(Offload *o)
{
    Pack members = {0};
    size_t idle;
    o->solved = false;
    if (pool_free_worker(o->pool, &idle))
        keep_failure(o, solve_with(o, &members));
    pack_free(&members);
    o->problem = NULL;
}

void offload_serve(Offload *o, bool *active)
{
    pthread_mutex_lock(&o->lock);
    bool finished = false;
    if (o->problem) {
        share_solve(o);
        finished = *active = true;
    } else if (o->batch) {
        bool answered = false;
        collect(o, &answered);
        /* A rank that has just come back gets a run, if there is one, before more tasks. */
        if (!answered)
            share_batch(o, active);
        *active = *active || answered;
        finished = o->at_work == 0;
    }
    pthread_mutex_unlock(&o->lock);
    if (finished)
        pthread_cond_signal(&o->finished);
}

Status offload_create(WorkerPool *pool, LearnerThread *thread, bool reproducible, Offload **offload)
{
    const size_t size = pool->local->cluster->size;
    TRY(ALLOC(*offload, 1));
    Offload *o = *offload;
    *o = (Offload){.pool = pool,
                   .thread = thread,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .finished = PTHREAD_COND_INITIALIZER};
    if (size > 1)
        o->executor = (Executor){map, o, {reproducible ? NULL : solve, o}};
    TRY(ALLOC(o->helper, size));
    for (size_t rank = 0; rank < size; rank++)
        o->helper[rank].sent[0] = o->helper[rank].sent[1] = MPI_REQUEST_NULL;
    return DALPCE_OK;
}

void offload_free(Offload *o)
{
    if (!o)
        return;
    for (size_t rank = 0; o->helper && rank < cluster_of(o)->size; rank++)
        pack_free(&o->helper[rank].order);
    free(o->helper);
    pack_free(&o->reply);
    free(o);
}

const Executor *offload_executor(const Offload *o)
{
    return &o->executor;
}

bool offload_awaits(const Offload *o)
{
    return o->at_work > 0;
}

size_t offload_tasks(const Offload *o)
{
    return o->tasks;
}

size_t offload_solves(const Offload *o)
{
    return o->solves;
}
