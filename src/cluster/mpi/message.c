#include "cluster/mpi/message.h"

#include "base/clock.h"
#include "base/memory.h"

#include <limits.h>
#include <math.h>

Status mpi_status(int code)
{
    if (code == MPI_SUCCESS)
        return DALPCE_OK;
    char text[MPI_MAX_ERROR_STRING];
    int length;
    if (MPI_Error_string(code, text, &length) != MPI_SUCCESS)
        return FAIL(DALPCE_FAILED, "MPI failed with code %d", code);
    return FAIL(DALPCE_FAILED, "MPI failed: %s", text);
}

/* MPI's own waits keep a core busy. Sleeping for this long makes a wait at most a sixteenth longer.
 */
double message_poll_interval(double waited)
{
    return fmin(fmax(waited / 16, 1e-5), 5e-3);
}

static void sleep_since(double start)
{
    clock_sleep(message_poll_interval(clock_steady() - start));
}

Status message_complete(MPI_Request *request)
{
    /* A collective advances by one stage for each test, so test a few times between sleeps. */
    enum { TESTS_PER_SLEEP = 4 };
    const double start = clock_steady();
    for (size_t tests = 1;; tests++) {
        int complete;
        TRY(mpi_status(MPI_Test(request, &complete, MPI_STATUS_IGNORE)));
        if (complete)
            return DALPCE_OK;
        if (tests % TESTS_PER_SLEEP == 0)
            sleep_since(start);
    }
}

static Status count_of(const Pack *pack, int *count)
{
    TRY(pack_status(pack));
    if (pack->count > INT_MAX)
        return FAIL(DALPCE_FAILED, "a message of %zu numbers is too long for MPI", pack->count);
    *count = (int)pack->count;
    return DALPCE_OK;
}

static Status make_room(Pack *pack, size_t count)
{
    TRY(RESERVE(pack->values, pack->capacity, count));
    pack->count = count;
    return DALPCE_OK;
}

/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker): message_complete waits by MPI_Test */
Status message_post(const Cluster *cluster, size_t to, Tag tag, const Pack *pack,
                    MPI_Request *request)
{
    int count;
    TRY(count_of(pack, &count));
    return mpi_status(
        MPI_Isend(pack->values, count, MPI_DOUBLE, (int)to, (int)tag, cluster->ranks, request));
}

Status message_send(const Cluster *cluster, size_t to, Tag tag, const Pack *pack)
{
    static const Pack empty = {0};
    MPI_Request request;
    TRY(message_post(cluster, to, tag, pack ? pack : &empty, &request));
    return message_complete(&request);
}

static Status receive(const Cluster *cluster, int from, int tag, Pack *pack, MPI_Status *envelope,
                      bool *came)
{
    /* MPI may take in a message during a probe and report it only at the next, so probe twice. */
    int found = 0, count;
    for (int probe = 0; probe < 2 && !found; probe++)
        TRY(mpi_status(MPI_Iprobe(from, tag, cluster->ranks, &found, envelope)));
    *came = found;
    if (!found)
        return DALPCE_OK;
    TRY(mpi_status(MPI_Get_count(envelope, MPI_DOUBLE, &count)));
    TRY(make_room(pack, (size_t)count));
    return mpi_status(MPI_Recv(pack->values, count, MPI_DOUBLE, envelope->MPI_SOURCE,
                               envelope->MPI_TAG, cluster->ranks, MPI_STATUS_IGNORE));
}

Status message_poll(const Cluster *cluster, Tag tag, Pack *pack, size_t *from, bool *came)
{
    MPI_Status envelope;
    TRY(receive(cluster, MPI_ANY_SOURCE, (int)tag, pack, &envelope, came));
    if (*came)
        *from = (size_t)envelope.MPI_SOURCE;
    return DALPCE_OK;
}

Status message_await(const Cluster *cluster, Pack *pack, Tag *tag)
{
    for (const double start = clock_steady();; sleep_since(start)) {
        MPI_Status envelope;
        bool came;
        TRY(receive(cluster, 0, MPI_ANY_TAG, pack, &envelope, &came));
        if (came) {
            *tag = (Tag)envelope.MPI_TAG;
            return DALPCE_OK;
        }
    }
}

Status message_broadcast(MPI_Comm ranks, size_t root, Pack *pack)
{
    MPI_Request request;
    int count;
    if (count_of(pack, &count) != DALPCE_OK)
        count = -1;
    TRY(mpi_status(MPI_Ibcast(&count, 1, MPI_INT, (int)root, ranks, &request)));
    TRY(message_complete(&request));
    if (count < 0)
        return FAIL(DALPCE_NO_MEMORY, "rank %zu could not put a message together", root);
    TRY(make_room(pack, (size_t)count));
    TRY(mpi_status(MPI_Ibcast(pack->values, count, MPI_DOUBLE, (int)root, ranks, &request)));
    return message_complete(&request);
}

Status message_broadcast_bytes(MPI_Comm ranks, void *bytes, size_t size)
{
    MPI_Request request;
    TRY(mpi_status(MPI_Ibcast(bytes, (int)size, MPI_BYTE, 0, ranks, &request)));
    return message_complete(&request);
}

Status message_first(MPI_Comm ranks, bool mine, size_t *first)
{
    MPI_Request request;
    int rank, lowest;
    TRY(mpi_status(MPI_Comm_rank(ranks, &rank)));
    const int offer = mine ? rank : INT_MAX;
    TRY(mpi_status(MPI_Iallreduce(&offer, &lowest, 1, MPI_INT, MPI_MIN, ranks, &request)));
    TRY(message_complete(&request));
    *first = lowest == INT_MAX ? SIZE_MAX : (size_t)lowest;
    return DALPCE_OK;
}
/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

void message_add_status(Pack *pack, Status status)
{
    pack_size(pack, status);
    if (status != DALPCE_OK)
        pack_text(pack, status_message());
}

Status message_take_status(Unpack *from)
{
    const Status status = (Status)unpack_size(from, INT_MAX);
    if (status == DALPCE_OK)
        return unpack_status(from);
    char *message;
    TRY(unpack_text(from, &message));
    status_record("%s", message);
    free(message);
    return status;
}

Status message_agree(MPI_Comm ranks, Status status)
{
    size_t first;
    TRY(message_first(ranks, status != DALPCE_OK, &first));
    if (first == SIZE_MAX)
        return DALPCE_OK;
    Pack pack = {0};
    message_add_status(&pack, status);
    status = message_broadcast(ranks, first, &pack);
    Unpack from = unpack_begin(&pack);
    if (status == DALPCE_OK)
        status = message_take_status(&from);
    pack_free(&pack);
    return status;
}

void message_add_pack(Pack *pack, const Pack *inner)
{
    pack_size(pack, inner->count);
    pack_doubles(pack, inner->values, inner->count);
    pack->failed = pack->failed || inner->failed;
}

Pack message_view_pack(Unpack *from)
{
    const size_t count = unpack_size(from, from->left);
    const double *values = unpack_view(from, count);
    return (Pack){.values = (double *)values, .count = values ? count : 0};
}
