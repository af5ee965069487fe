#include "cluster/worker.h"

#include "base/memory.h"
#include "cluster/scalapack.h"
#include "cluster/signals.h"
#include "learn/core/executor.h"

typedef struct Desk {
    Station *station;
    Pack message, shared, reply;
    Result result;
} Desk;

/* The message stays where it is, and is dropped when the run is over. */
static bool is_cancelled(void *context)
{
    const Cluster *cluster = context;
    int found = 0;
    const int code = MPI_Iprobe(0, TAG_CANCEL, cluster->ranks, &found, MPI_STATUS_IGNORE);
    return code != MPI_SUCCESS || found || signals_received();
}

static Status serve_run(Desk *desk)
{
    Station *station = desk->station;
    Unpack from = unpack_begin(&desk->message);
    Order order;
    order.id = unpack_size(&from, SIZE_MAX);
    order.care = (Care)unpack_size(&from, CARE_APART);
    order.x = unpack_view(&from, station->space->dim);
    TRY(unpack_status(&from));
    const Status status = station_run(station, &order, &desk->result);
    if ((station->cluster->rank - 1) % station->ranks > 0)
        return DALPCE_OK;
    message_add_status(&desk->reply, status);
    pack_size(&desk->reply, signals_received() != NULL);
    if (status == DALPCE_OK)
        result_pack(&desk->result, station->study->outputs.count, &desk->reply);
    return message_send(station->cluster, 0, TAG_RESULT, &desk->reply);
}

static Status run_tasks(Desk *desk)
{
    Unpack from = unpack_begin(&desk->message);
    const TaskKind kind = (TaskKind)unpack_size(&from, TASK_COUNT);
    for (size_t left = unpack_size(&from, from.left); left > 0; left--) {
        const Pack input = message_view_pack(&from);
        TRY(unpack_status(&from));
        Pack output = {0};
        const Status status = task_run(kind, desk->station->space, &desk->shared, &input, &output);
        message_add_pack(&desk->reply, &output);
        pack_free(&output);
        TRY(status);
    }
    return pack_status(&desk->reply);
}

static Status serve_tasks(Desk *desk)
{
    message_add_status(&desk->reply, DALPCE_OK);
    const Status status = run_tasks(desk);
    if (status != DALPCE_OK) {
        pack_free(&desk->reply);
        message_add_status(&desk->reply, status);
    }
    return message_send(desk->station->cluster, 0, TAG_OUTPUTS, &desk->reply);
}

static Status meet(const Cluster *cluster, const Pack *meeting, MPI_Comm *ranks)
{
    Status status;
    MPI_Group all = MPI_GROUP_NULL, some = MPI_GROUP_NULL;
    int *list;
    TRY(ALLOC(list, meeting->count));
    for (size_t i = 0; i < meeting->count; i++)
        list[i] = (int)meeting->values[i];
    TRY_DONE(mpi_status(MPI_Comm_group(cluster->ranks, &all)));
    TRY_DONE(mpi_status(MPI_Group_incl(all, (int)meeting->count, list, &some)));
    TRY_DONE(mpi_status(MPI_Comm_create_group(cluster->ranks, some, TAG_MEETING, ranks)));
done:
    if (some != MPI_GROUP_NULL)
        MPI_Group_free(&some);
    if (all != MPI_GROUP_NULL)
        MPI_Group_free(&all);
    free(list);
    return status;
}

Status worker_solve(const Cluster *cluster, const Pack *meeting, const LeastSquares *problem,
                    LeastSquaresSolution *solution)
{
    MPI_Comm ranks;
    TRY(meet(cluster, meeting, &ranks));
    const Status status = scalapack_solve(ranks, problem, solution);
    TRY(mpi_status(MPI_Comm_free(&ranks)));
    /* The coordinator has the same status, and deals with it. */
    return problem ? status : DALPCE_OK;
}

static Status serve(Desk *desk)
{
    const Cluster *cluster = desk->station->cluster;
    for (;;) {
        Tag tag;
        TRY(message_await(cluster, &desk->message, &tag));
        desk->reply.count = 0;
        if (tag == TAG_END)
            return DALPCE_OK;
        if (tag == TAG_RUN)
            TRY(serve_run(desk));
        else if (tag == TAG_TASKS)
            TRY(serve_tasks(desk));
        else if (tag == TAG_SOLVE)
            TRY(worker_solve(cluster, &desk->message, NULL, NULL));
        else if (tag == TAG_SHARED) {
            pack_free(&desk->shared);
            desk->shared = desk->message;
            desk->message = (Pack){0};
        }
    }
}

Status worker_serve(Station *station)
{
    Desk desk = {.station = station};
    station->cancelled = is_cancelled;
    station->context = station->cluster;
    Status status = ALLOC(desk.result.y, station->study->outputs.count);
    if (status == DALPCE_OK)
        status = serve(&desk);
    station->cluster->stranded = status != DALPCE_OK;
    free(desk.result.y);
    pack_free(&desk.message);
    pack_free(&desk.shared);
    pack_free(&desk.reply);
    return status;
}
