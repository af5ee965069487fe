/* Screening pools, scored in chunks by the executor.
 *
 * The tasks share the subdomains, packed one after another. A task's input is where its subdomain
 * begins and which candidates to make; its output is the best of them. */
#include "learn/paper/common/theta.h"

#include "base/limits.h"

#include <math.h>

static void pack_subdomain(const ThetaDomain *s, const CandidatePool *pool, Pack *pack)
{
    const size_t dim = s->space->dim;
    pack_u64(pack, pool->key.seed);
    pack_u64(pack, pool->key.stream);
    pack_size(pack, pool->key.purpose);
    pack_size(pack, pool->size);
    pack_size(pack, s->chart);
    pack_doubles(pack, s->lower, dim);
    pack_doubles(pack, s->upper, dim);
    pack_double(pack, s->mean);
    pack_double(pack, s->hope);
    pack_size(pack, s->ok);
    pack_size(pack, s->failed);
    pack_size(pack, s->pending);
    pack_doubles(pack, s->u, (s->ok + s->failed + s->pending) * dim);
    pce_pack(s->pce, pack);
}

/* The subdomain points into the pack, and to the expansion, which the caller frees. */
static Status unpack_subdomain(Unpack *from, ThetaDomain *s, CandidatePool *pool, Pce **pce)
{
    const size_t dim = s->space->dim;
    pool->key.seed = unpack_u64(from);
    pool->key.stream = unpack_u64(from);
    pool->key.purpose = (RandomPurpose)unpack_size(from, INT32_MAX);
    pool->size = unpack_size(from, SIZE_MAX);
    s->chart = (Chart)unpack_size(from, CHART_COUNT - 1);
    s->lower = unpack_view(from, dim);
    s->upper = unpack_view(from, dim);
    s->mean = unpack_double(from);
    s->hope = unpack_double(from);
    s->ok = unpack_size(from, LIMIT_RUNS);
    s->failed = unpack_size(from, LIMIT_RUNS);
    s->pending = unpack_size(from, LIMIT_RUNS);
    s->u = unpack_view(from, (s->ok + s->failed + s->pending) * dim);
    TRY(pce_unpack(from, dim, pce));
    s->pce = *pce;
    return DALPCE_OK;
}

Status score_candidates_task(const Space *space, Unpack *shared, Unpack *input, Pack *output)
{
    Status status;
    ThetaDomain subdomain = {.space = space};
    CandidatePool pool = {0};
    Pce *pce;
    Merit best;
    unpack_view(shared, unpack_size(input, shared->left));
    TRY(unpack_subdomain(shared, &subdomain, &pool, &pce));
    const size_t first = unpack_size(input, pool.size);
    const size_t count = unpack_size(input, pool.size - first);
    TRY_DONE(unpack_status(input));
    TRY_DONE(theta_best(&subdomain, &pool, first, count, &best));
    pack_double(output, best.theta);
    pack_double(output, best.room);
    pack_size(output, best.candidate);
done:
    pce_free(pce);
    return status;
}

static size_t count_chunks(const CandidatePool *pool, size_t chunk)
{
    return (pool->size + chunk - 1) / chunk;
}

static Status pack_tasks(const ThetaDomain *subdomain, const CandidatePool *pool, size_t chunk,
                         Pack *shared, Pack *input)
{
    const size_t begin = shared->count;
    pack_subdomain(subdomain, pool, shared);
    for (size_t first = 0; first < pool->size; first += chunk, input++) {
        pack_size(input, begin);
        pack_size(input, first);
        pack_size(input, size_min(chunk, pool->size - first));
        TRY(pack_status(input));
    }
    return pack_status(shared);
}

/* Making a coordinate costs about as much as its distance to 30 runs. */
static double count_operations(const ThetaDomain *s, const CandidatePool *pool)
{
    const size_t each =
        3 * s->space->dim * (30 + s->ok + s->failed + s->pending) + 3 * s->pce->terms;
    return (double)pool->size * (double)each;
}

static Status merge_chunks(const CandidatePool *pool, size_t chunks, const Pack *output,
                           Merit *best)
{
    *best = (Merit){.theta = -INFINITY};
    for (size_t k = 0; k < chunks; k++) {
        Unpack from = unpack_begin(&output[k]);
        Merit merit;
        merit.theta = unpack_double(&from);
        merit.room = unpack_double(&from);
        merit.candidate = unpack_size(&from, pool->size - 1);
        TRY(unpack_status(&from));
        if (merit_exceeds(merit, *best))
            *best = merit;
    }
    return DALPCE_OK;
}

Status theta_screen(const Executor *executor, size_t count, const ThetaDomain *subdomain,
                    const CandidatePool *pool, size_t chunk, Merit *best)
{
    if (count == 0)
        return DALPCE_OK;
    Status status;
    Pack shared = {0}, *packs;
    TaskBatch batch = {.kind = TASK_SCORE_CANDIDATES, .shared = &shared};
    for (size_t i = 0; i < count; i++) {
        batch.count += count_chunks(&pool[i], chunk);
        batch.operations += count_operations(&subdomain[i], &pool[i]);
    }
    TRY(ALLOC(packs, 2 * batch.count));
    batch.input = packs;
    batch.output = packs + batch.count;
    for (size_t i = 0, at = 0; i < count; at += count_chunks(&pool[i++], chunk))
        TRY_DONE(pack_tasks(&subdomain[i], &pool[i], chunk, &shared, packs + at));
    TRY_DONE(executor_map(executor, subdomain->space, &batch));
    for (size_t i = 0, at = 0; i < count; at += count_chunks(&pool[i++], chunk))
        TRY_DONE(
            merge_chunks(&pool[i], count_chunks(&pool[i], chunk), batch.output + at, &best[i]));
done:
    for (size_t k = 0; k < 2 * batch.count; k++)
        pack_free(&packs[k]);
    free(packs);
    pack_free(&shared);
    return status;
}
