#include "cluster/crew.h"

#include "base/clock.h"
#include "base/memory.h"

#include <math.h>
#include <string.h>

Status crew_open(Station *station, Crew *crew)
{
    const size_t dim = station->space->dim;
    *crew = (Crew){.station = station};
    TRY(ALLOC(crew->worker, station->workers));
    TRY(ALLOC(crew->points, station->workers * dim));
    for (size_t w = 0; w < station->workers; w++)
        crew->worker[w] = (Assignment){.worker = w, .x = crew->points + w * dim};
    TRY(ALLOC(crew->lent, station->cluster->size));
    return ALLOC(crew->result.y, station->study->outputs.count);
}

void crew_close(Crew *crew)
{
    Cluster *cluster = crew->station->cluster;
    for (size_t rank = 1; rank < cluster->size; rank++) {
        const bool at_work = crew->lent && !crew_rank_is_free(crew, rank);
        if (at_work || message_send(cluster, rank, TAG_END, NULL) != DALPCE_OK)
            cluster->stranded = true;
    }
    free(crew->worker);
    free(crew->points);
    free(crew->lent);
    free(crew->result.y);
    pack_free(&crew->message);
}

static size_t first_rank(const Crew *crew, size_t worker)
{
    return 1 + worker * crew->station->ranks;
}

/* NULL for a rank that is left over. */
static Assignment *worker_of(const Crew *crew, size_t rank)
{
    const size_t worker = (rank - 1) / crew->station->ranks;
    return worker < crew->station->workers ? &crew->worker[worker] : NULL;
}

bool crew_free_worker(const Crew *crew, size_t *worker)
{
    if (crew->running == crew->station->workers)
        return false;
    for (*worker = 0; *worker < crew->station->workers; ++*worker)
        if (!crew->worker[*worker].running && crew->worker[*worker].lent == 0)
            return true;
    return false;
}

static Status send_order(Crew *crew, size_t worker, const Order *order)
{
    const Station *station = crew->station;
    crew->message.count = 0;
    pack_size(&crew->message, order->id);
    pack_size(&crew->message, order->care);
    pack_doubles(&crew->message, order->x, station->space->dim);
    for (size_t i = 0; i < (station->collective ? station->ranks : 1); i++)
        TRY(message_send(station->cluster, first_rank(crew, worker) + i, TAG_RUN, &crew->message));
    return DALPCE_OK;
}

Status crew_start(Crew *crew, size_t worker, const Order *order)
{
    Assignment *assignment = &crew->worker[worker];
    assignment->running = true;
    assignment->id = order->id;
    assignment->start = clock_wall();
    memcpy(assignment->x, order->x, crew->station->space->dim * sizeof *order->x);
    crew->running++;
    if (crew->station->cluster->size > 1)
        return send_order(crew, worker, order);
    const Status status = station_run(crew->station, order, &crew->result);
    assignment->running = crew->waiting = status == DALPCE_OK;
    crew->running = crew->waiting;
    return status;
}

static const Assignment *release(Crew *crew, Assignment *assignment)
{
    assignment->running = false;
    crew->running--;
    return assignment;
}

Status crew_collect(Crew *crew, const Assignment **ended)
{
    const Station *station = crew->station;
    *ended = crew->waiting ? release(crew, crew->worker) : NULL;
    crew->waiting = false;
    if (station->cluster->size == 1 || crew->running == 0)
        return DALPCE_OK;
    size_t rank;
    bool came;
    TRY(message_poll(station->cluster, TAG_RESULT, &crew->message, &rank, &came));
    if (!came)
        return DALPCE_OK;
    *ended = release(crew, worker_of(crew, rank));
    Unpack from = unpack_begin(&crew->message);
    TRY(message_take_status(&from));
    crew->signalled |= unpack_size(&from, 1) == 1;
    return result_unpack(&from, station->study->outputs.count, &crew->result);
}

Status crew_cancel(Crew *crew)
{
    const Station *station = crew->station;
    for (size_t w = 0; station->cluster->size > 1 && w < station->workers; w++)
        if (crew->worker[w].running && !station->collective)
            TRY(message_send(station->cluster, first_rank(crew, w), TAG_CANCEL, NULL));
    return DALPCE_OK;
}

/* A plugin ends soon or not at all; a command's processes need time to be killed. A library may
 * not end the job, so it must wait. */
double crew_patience(const Crew *crew)
{
    if (!crew->station->cluster->owns_process)
        return INFINITY;
    return clock_steady() + (crew->station->collective ? 1.5 : 15);
}

bool crew_rank_is_free(const Crew *crew, size_t rank)
{
    const Assignment *assignment = worker_of(crew, rank);
    return !crew->lent[rank] && !(assignment && assignment->running);
}

void crew_lend(Crew *crew, size_t rank, bool lent)
{
    Assignment *assignment = worker_of(crew, rank);
    crew->lent[rank] = lent;
    if (assignment)
        assignment->lent = lent ? assignment->lent + 1 : assignment->lent - 1;
}
