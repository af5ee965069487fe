#include "cluster/station.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "cluster/apart.h"
#include "cluster/crash.h"
#include "cluster/signals.h"

#include <math.h>
#include <stdio.h>

bool request_has_model(const RunRequest *request, const Study *study)
{
    return request->external || request->callback || study->model.kind != MODEL_NONE;
}

static bool is_command(const Study *study, const RunRequest *request)
{
    return !request->callback && study->model.kind == MODEL_COMMAND;
}

Status station_check(const Cluster *cluster, const RunRequest *request)
{
    const Study *study = request->study;
    const size_t ranks = study->model.ranks, others = cluster->size - 1;
    if (!request_has_model(request, study))
        return DALPCE_OK;
    if (!request->callback) {
        TRY(model_check(study));
        TRY(model_warn_of_unused_inputs(study));
    }
    if (others > 0 && others < ranks)
        return FAIL(
            DALPCE_INVALID,
            "model.ranks is %zu, and one more rank coordinates: start at least %zu, not %zu", ranks,
            ranks + 1, cluster->size);
    if (others % ranks > 0)
        log_warning("no worker of %zu ranks has room for %zu of the %zu ranks; %zu or %zu would "
                    "all be used",
                    ranks, others % ranks, cluster->size, cluster->size - others % ranks,
                    cluster->size - others % ranks + ranks);
    if (others == 0 && ranks > 1 && !is_command(study, request))
        log_warning("model.ranks is %zu, but this job has one rank, so the model runs on one",
                    ranks);
    return DALPCE_OK;
}

static Status pack_briefing(Station *station, const RunRequest *request, Pack *pack)
{
    station->study = request->study;
    station->space = request->study->space;
    TRY(path_absolute(request->directory, &station->directory));
    pack_text(pack, station->study->text);
    pack_text(pack, station->study->folder);
    pack_text(pack, station->directory);
    space_pack(station->space, pack);
    return pack_status(pack);
}

static Status unpack_briefing(Station *station, const Pack *pack)
{
    Status status;
    Unpack from = unpack_begin(pack);
    char *text = NULL, *folder = NULL;
    TRY_DONE(unpack_text(&from, &text));
    TRY_DONE(unpack_text(&from, &folder));
    TRY_DONE(unpack_text(&from, &station->directory));
    TRY_DONE(space_unpack(&from, &station->own_space));
    TRY_DONE(study_parse(text, "the study", folder, 0, NULL, &station->own_study));
    station->study = station->own_study;
    station->space = station->own_space;
done:
    free(text);
    free(folder);
    return status;
}

/* Only rank 0 has read the study's file, which spares the file system and cannot disagree. */
static Status share_study(Station *station, const RunRequest *request)
{
    Status status;
    Cluster *cluster = station->cluster;
    Pack pack = {0};
    const bool first = cluster->rank == 0;
    TRY_DONE(cluster_agree(cluster, first ? pack_briefing(station, request, &pack) : DALPCE_OK));
    TRY_DONE(message_broadcast(cluster->ranks, 0, &pack));
    TRY_DONE(cluster_agree(cluster, first ? DALPCE_OK : unpack_briefing(station, &pack)));
done:
    pack_free(&pack);
    return status;
}

static Status form_workers(Station *station)
{
    const Cluster *cluster = station->cluster;
    const bool alone = cluster->size == 1;
    station->ranks = alone ? 1 : station->study->model.ranks;
    station->workers = alone ? 1 : (cluster->size - 1) / station->ranks;
    const size_t worker = alone ? 0 : (cluster->rank - 1) / station->ranks;
    const int colour = worker < station->workers ? (int)worker : MPI_UNDEFINED;
    return mpi_status(MPI_Comm_split(cluster->ranks, colour, 0, &station->group));
}

static bool ask_cancelled(void *context)
{
    const Station *station = context;
    return station->cancelled && station->cancelled(station->context);
}

static Status open_on_seats(Station *station, const RunRequest *request, Seat *seats)
{
    Seat here;
    int rank;
    seat_here(&here);
    TRY(mpi_status(MPI_Comm_rank(station->group, &rank)));
    TRY(mpi_status(
        MPI_Allgather(&here, sizeof here, MPI_BYTE, seats, sizeof here, MPI_BYTE, station->group)));
    /* The model's own MPI calls should behave as on a communicator that it had made itself. */
    TRY(mpi_status(MPI_Comm_dup(station->group, &station->model_group)));
    TRY(mpi_status(MPI_Comm_set_errhandler(station->model_group, MPI_ERRORS_ARE_FATAL)));
    const bool launches_alone = station->cluster->size == 1 && !station->collective;
    const Worker worker = {.rank = (size_t)rank,
                           .ranks = launches_alone ? station->study->model.ranks : station->ranks,
                           .seats = launches_alone ? NULL : seats,
                           .communicator = MPI_Comm_c2f(station->model_group),
                           .directory = station->directory,
                           .cancelled = ask_cancelled,
                           .context = station};
    if (request->callback)
        return model_from_callback(station->study, &worker, request->callback, request->state,
                                   &station->model);
    return model_open(station->study, &worker, &station->model);
}

static Status open_model(Station *station, const RunRequest *request)
{
    if (station->group == MPI_COMM_NULL || !request_has_model(request, station->study))
        return DALPCE_OK;
    Seat *seats;
    TRY(ALLOC(seats, station->ranks));
    const Status status = open_on_seats(station, request, seats);
    free(seats);
    TRY(status);
    if (!station->cluster->owns_process || station->study->model.kind != MODEL_PLUGIN)
        return DALPCE_OK;
    TRY(signals_catch()); /* a library such as PETSc has taken them over */
    return crash_watch();
}

Status station_open(Cluster *cluster, const RunRequest *request, Station *station)
{
    *station = (Station){.cluster = cluster, .group = MPI_COMM_NULL, .model_group = MPI_COMM_NULL};
    TRY(share_study(station, request));
    station->collective = request->callback || station->study->model.kind == MODEL_PLUGIN;
    TRY(form_workers(station));
    return cluster_agree(cluster, open_model(station, request));
}

void station_close(Station *station)
{
    if (!station->cluster)
        return;
    model_close(station->model);
    if (station->model_group != MPI_COMM_NULL)
        MPI_Comm_free(&station->model_group);
    if (station->group != MPI_COMM_NULL)
        MPI_Comm_free(&station->group);
    study_free(station->own_study);
    space_free(station->own_space);
    free(station->directory);
    *station = (Station){0};
}

bool station_can_run_apart(const Station *station)
{
    return station->cluster->owns_process && station->study->model.kind == MODEL_PLUGIN &&
           station->ranks == 1;
}

static Status evaluate(Station *station, const Order *order, Result *result)
{
    if (order->care == CARE_APART)
        return apart_evaluate(station->model, order->id, order->x, station->study->outputs.count,
                              result->y, &result->outcome);
    if (order->care == CARE_NOTE)
        crash_arm(station->directory, order->id);
    const Status status =
        model_evaluate(station->model, order->id, order->x, result->y, &result->outcome);
    crash_disarm();
    return status;
}

/* All ranks of the worker take the status and the outcome of the first one that has trouble. */
static Status agree_on_result(const Station *station, Status status, Result *result)
{
    const size_t outputs = station->study->outputs.count;
    size_t first;
    TRY(message_first(station->group, status != DALPCE_OK || result->outcome.verdict != VERDICT_OK,
                      &first));
    if (first == SIZE_MAX)
        return DALPCE_OK;
    Pack pack = {0};
    message_add_status(&pack, status);
    if (status == DALPCE_OK)
        result_pack(result, outputs, &pack);
    status = message_broadcast(station->group, first, &pack);
    Unpack from = unpack_begin(&pack);
    if (status == DALPCE_OK)
        status = message_take_status(&from);
    if (status == DALPCE_OK)
        status = result_unpack(&from, outputs, result);
    pack_free(&pack);
    return status;
}

/* A signal to the whole job may end the solver a moment before it reaches us. */
static bool cut_off_by_signal(const Station *station, double seconds)
{
    if (!station->cluster->owns_process)
        return false;
    if (!signals_received() && seconds > 0.1)
        clock_sleep(fmin(seconds / 50, 0.5));
    return signals_received() != NULL;
}

Status station_run(Station *station, const Order *order, Result *result)
{
    const double start = clock_steady();
    Status status = evaluate(station, order, result);
    if (station->collective && station->ranks > 1)
        status = agree_on_result(station, status, result);
    TRY(status);
    result->seconds = clock_steady() - start;
    Outcome *outcome = &result->outcome;
    if (outcome->verdict == VERDICT_FAILED && cut_off_by_signal(station, result->seconds))
        outcome->verdict = VERDICT_INTERRUPTED;
    for (size_t k = 0; outcome->verdict != VERDICT_OK && k < station->study->outputs.count; k++)
        result->y[k] = NAN;
    return DALPCE_OK;
}

void result_pack(const Result *result, size_t outputs, Pack *pack)
{
    pack_size(pack, result->outcome.verdict);
    pack_size(pack, result->outcome.retries);
    pack_double(pack, result->seconds);
    pack_doubles(pack, result->y, outputs);
    pack_text(pack, result->outcome.reason);
    pack_text(pack, result->outcome.output);
}

static Status unpack_into(Unpack *from, char *buffer, size_t size)
{
    char *text;
    TRY(unpack_text(from, &text));
    snprintf(buffer, size, "%s", text);
    free(text);
    return DALPCE_OK;
}

Status result_unpack(Unpack *from, size_t outputs, Result *result)
{
    Outcome *outcome = &result->outcome;
    outcome->verdict = (Verdict)unpack_size(from, VERDICT_INTERRUPTED);
    outcome->retries = unpack_size(from, SIZE_MAX);
    result->seconds = unpack_double(from);
    unpack_doubles(from, result->y, outputs);
    TRY(unpack_into(from, outcome->reason, sizeof outcome->reason));
    return unpack_into(from, outcome->output, sizeof outcome->output);
}
