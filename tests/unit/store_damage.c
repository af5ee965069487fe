/* A damaged run directory gives the right numbers or a clear error, and nothing in between.
 * DALPCE_EVERY_BYTE=1 damages each byte in turn, in place of a sample. */
#include "base/file.h"
#include "store/layout.h"
#include "store/reader.h"
#include "support/folder.h"
#include "support/sample_store.h"
#include "support/unit.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define CHECKPOINT "run/surrogate.h5"
#define PREVIOUS "run/surrogate.previous.h5"
#define JOURNAL "run/runs.journal"
#define ck_mentions(text, part)                                                                    \
    do {                                                                                           \
        const char *said_ = (text);                                                                \
        ck_assert_msg(strstr(said_, part), "no '%s' in: %s", part, said_);                         \
    } while (0)

/* HDF5 1.10 leaks a little whenever a checksum of its own fails. LeakSanitizer calls this. */
__attribute__((visibility("default"))) const char *__lsan_default_suppressions(void)
{
    return "leak:libhdf5";
}

typedef struct Bytes {
    char *data;
    size_t size;
} Bytes;

static Bytes read_bytes(const char *path)
{
    Bytes bytes;
    ck_ok(file_read(path, 1 << 24, &bytes.data, &bytes.size));
    return bytes;
}

static size_t stride(size_t usual)
{
    return getenv("DALPCE_EVERY_BYTE") ? 1 : usual;
}

static void write_flipped(const char *path, Bytes bytes, size_t at)
{
    unsigned char *byte = (unsigned char *)bytes.data + at;
    *byte ^= 1U << at % 8;
    ck_ok(file_write(path, bytes.data, bytes.size));
    *byte ^= 1U << at % 8;
}

static size_t count_runs(const char *path)
{
    Checkpoint *checkpoint;
    ck_ok(checkpoint_open(path, &checkpoint));
    sample_check_runs(&checkpoint->ledger);
    const size_t count = checkpoint->ledger.count;
    checkpoint_free(checkpoint);
    return count;
}

/* After one more job, with one more run, all is sound again. */
static void check_heals(size_t runs)
{
    Store *store = sample_begin("run");
    ck_ok(sample_finish(store, 12));
    store_close(store);
    folder_messages();
    ck_assert_uint_eq(count_runs("run"), runs + 1);
    ck_assert_str_eq(folder_messages(), "");
}

START_TEST(a_flipped_bit_never_changes_a_number)
{
    folder_enter();
    sample_directory("run");
    const Bytes sound = read_bytes(CHECKPOINT);
    size_t tried = 0, refused = 0;
    for (size_t at = 0; at < sound.size; at += stride(97), tried++) {
        Checkpoint *checkpoint;
        bool newer;
        write_flipped("flipped.h5", sound, at);
        const Status status = layout_read("flipped.h5", EXTENT_ALL, &checkpoint, &newer);
        if (status != DALPCE_OK) {
            ck_assert_msg(status == DALPCE_DAMAGED && !newer, "%zu: %s", at, status_message());
            refused++;
            continue;
        }
        ck_assert(checkpoint->ledger.count == 8 && checkpoint->learner.values[0] == 8);
        sample_check_runs(&checkpoint->ledger);
        sample_check_surrogate(checkpoint->surrogate);
        checkpoint_free(checkpoint);
    }
    ck_assert_uint_gt(refused, tried / 2);
    free(sound.data);
    folder_leave();
}
END_TEST

START_TEST(a_cut_checkpoint_gives_way_to_the_one_before)
{
    folder_enter();
    sample_directory("run");
    const Bytes sound = read_bytes(CHECKPOINT);
    for (size_t size = 0; size < sound.size; size += 1 + size / 2) {
        Checkpoint *checkpoint;
        ck_ok(file_write(CHECKPOINT, sound.data, size));
        ck_assert_int_eq(checkpoint_open(CHECKPOINT, &checkpoint), DALPCE_DAMAGED);
        ck_assert_uint_eq(count_runs("run"), 12);
        ck_mentions(folder_messages(), "using the checkpoint before it");
    }
    check_heals(12);
    ck_assert(file_exists("run/surrogate.damaged.h5"));
    free(sound.data);
    folder_leave();
}
END_TEST

START_TEST(the_journal_alone_has_every_run)
{
    folder_enter();
    sample_directory("run");
    ck_ok(file_write(CHECKPOINT, "rubbish", 7));
    ck_ok(file_remove_tree(PREVIOUS));
    ck_assert_uint_eq(count_runs("run"), 12);
    ck_mentions(folder_messages(), "only the journal's runs are left");
    check_heals(12);
    folder_leave();
}
END_TEST

START_TEST(with_nothing_sound_no_job_starts)
{
    Store *store;
    folder_enter();
    sample_directory("run");
    ck_ok(file_write(CHECKPOINT, "rubbish", 7));
    ck_ok(file_write(PREVIOUS, "rubbish", 7));
    ck_ok(file_write(JOURNAL, "rubbish", 7));
    ck_assert_int_eq(store_open("run", STORE_CONTINUE, &store), DALPCE_DAMAGED);
    ck_mentions(status_message(), "run/surrogate.h5: this is not an HDF5 file");
    folder_leave();
}
END_TEST

START_TEST(a_torn_tail_is_dropped)
{
    folder_enter();
    sample_directory("run");
    const Bytes sound = read_bytes(JOURNAL);
    size_t before = 8;
    for (size_t size = 0; size < sound.size; size += stride(41)) {
        ck_ok(file_write(JOURNAL, sound.data, size));
        const size_t runs = count_runs("run");
        ck_assert(runs == before || runs == before + 1);
        before = runs;
    }
    ck_ok(file_write(JOURNAL, sound.data, sound.size - 1));
    folder_messages();
    ck_assert_uint_eq(count_runs("run"), 11);
    ck_mentions(folder_messages(), "ends in a broken record");
    check_heals(11);
    free(sound.data);
    folder_leave();
}
END_TEST

START_TEST(damage_within_the_journal_costs_one_record)
{
    folder_enter();
    sample_directory("run");
    const Bytes sound = read_bytes(JOURNAL);
    for (size_t at = 0; at < sound.size; at += stride(41)) {
        write_flipped(JOURNAL, sound, at);
        ck_assert_uint_ge(count_runs("run"), 11);
        ck_mentions(folder_messages(), "runs.journal");
    }
    const double y = -10;
    const char *in_run_10 = memmem(sound.data, sound.size, &y, sizeof y);
    write_flipped(JOURNAL, sound, (size_t)(in_run_10 - sound.data));
    ck_assert_uint_eq(count_runs("run"), 11);
    ck_mentions(folder_messages(), "1 of its runs cannot be read");
    check_heals(11);
    ck_assert(file_exists("run/runs.damaged.journal"));
    free(sound.data);
    folder_leave();
}
END_TEST

START_TEST(a_lost_journal_is_written_again)
{
    folder_enter();
    sample_directory("run");
    ck_ok(file_remove_tree(JOURNAL));
    ck_assert_uint_eq(count_runs("run"), 8);
    ck_mentions(folder_messages(), "any runs after the last checkpoint are lost");
    check_heals(8);
    ck_ok(file_remove_tree(CHECKPOINT));
    ck_ok(file_remove_tree(PREVIOUS));
    ck_assert_uint_eq(count_runs("run"), 9);
    folder_leave();
}
END_TEST

START_TEST(the_journal_of_another_study_is_refused)
{
    Checkpoint *checkpoint;
    folder_enter();
    sample_directory("run");
    sample_directory("other");
    ck_assert_int_eq(rename("other/runs.journal", JOURNAL), 0);
    ck_assert_int_eq(checkpoint_open("run", &checkpoint), DALPCE_DAMAGED);
    ck_mentions(status_message(), "different studies");
    folder_leave();
}
END_TEST

/* Each file has sound checksums over an index that is out of range. */
START_TEST(indices_are_checked)
{
    folder_enter();
    sample_directory("run");
    for (int fault = 0; fault < 13; fault++) {
        Checkpoint *checkpoint;
        ck_ok(checkpoint_open("run", &checkpoint));
        Node *node = checkpoint->surrogate->tree[0]->node;
        node[0].child[1] += fault == 0 ? 3 : 0;
        node[2].child[0] -= fault == 1 ? 1 : 0;
        node[0].axis += fault == 2 ? 2 : 0;
        node[1].pce->index[4] += fault == 3 ? 2 : 0;
        node[1].kind += fault == 4 ? 3 : 0;
        checkpoint->surrogate->chart += fault == 5 ? CHART_COUNT : 0;
        checkpoint->ledger.run[3].job += fault == 6;
        checkpoint->saved_runs += fault == 7 ? 5 : 0;
        node[1].link += fault == 8 ? LINK_COUNT : 0;
        node[1].process->covariance.kind += fault == 9 ? CORRELATION_COUNT : 0;
        node[1].process->runs.count *= fault != 10;
        node[1].process->nugget *= fault != 11;
        if (fault == 12)
            ck_ok(process_copy(node[1].process, &node[0].process));
        ck_ok(layout_write(checkpoint, "odd.h5", NULL));
        checkpoint_free(checkpoint);
        ck_assert_msg(checkpoint_open("odd.h5", &checkpoint) == DALPCE_DAMAGED, "fault %d", fault);
    }
    folder_leave();
}
END_TEST

/* A limit on the size of files fails a write part-way, as a full disk does. Check writes to a file
 * too, so nothing is asserted meanwhile. */
static Status with_room_for(size_t bytes, Store *store, bool save)
{
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    Surrogate *surrogate = sample_surrogate();
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, before.rlim_max});
    const Status status =
        save ? store_save(store, &(Job){0}, surrogate, NULL) : sample_finish(store, 12);
    setrlimit(RLIMIT_FSIZE, &before);
    surrogate_free(surrogate);
    return status;
}

START_TEST(a_full_disk_keeps_what_was_there)
{
    folder_enter();
    sample_directory("run");
    Store *store = sample_begin("run");
    const Bytes journal = read_bytes(JOURNAL);
    ck_assert_int_eq(with_room_for(journal.size + 120, store, false), DALPCE_IO);
    ck_mentions(status_message(), "run/runs.journal: cannot write");
    ck_assert_uint_eq(count_runs("run"), 12);

    ck_assert_int_eq(with_room_for(journal.size + 1000, store, true), DALPCE_IO);
    ck_mentions(status_message(), "run/surrogate.h5: cannot write");
    store_close(store);
    ck_assert_uint_eq(count_runs("run"), 13); /* the run waited until there was room */
    ck_assert_uint_eq(count_runs(CHECKPOINT), 8);
    ck_assert_uint_eq(count_runs(PREVIOUS), 4);
    ck_assert_str_eq(folder_messages(), "");
    free(journal.data);
    folder_leave();
}
END_TEST

int main(void)
{
    return RUN_TESTS("store_damage", a_flipped_bit_never_changes_a_number,
                     a_cut_checkpoint_gives_way_to_the_one_before, the_journal_alone_has_every_run,
                     with_nothing_sound_no_job_starts, a_torn_tail_is_dropped,
                     damage_within_the_journal_costs_one_record, a_lost_journal_is_written_again,
                     the_journal_of_another_study_is_refused, indices_are_checked,
                     a_full_disk_keeps_what_was_there);
}
