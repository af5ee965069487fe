/* The journal's reader. Random bytes never pass a checksum, so the input is read twice: as a
 * journal, and as a recipe for sound records with any contents, which are then damaged. */
#include "store/journal.h"
#include "store/checkpoint.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static Checkpoint *empty_checkpoint(void)
{
    const double unit[DISTRIBUTION_PARAMETERS] = {0, 1};
    const Job job = job_unknown(0);
    Distribution marginal;
    Space *space;
    Checkpoint *checkpoint;
    if (distribution_init(&marginal, FAMILY_UNIFORM, unit, -INFINITY, INFINITY) ||
        space_create(1, NULL, &marginal, NULL, &space) ||
        checkpoint_create(space, 1, (const char *[]){"y"}, &checkpoint) ||
        checkpoint_set_study(checkpoint, "", "") || checkpoint_set_job(checkpoint, 0, &job))
        abort();
    space_free(space);
    return checkpoint;
}

/* What a writer makes of a damaged journal must be a sound one, with the same runs. */
static void check_repair(const Checkpoint *checkpoint)
{
    RecordWriter writer = {0};
    Replay replay;
    Checkpoint *again = empty_checkpoint();
    journal_add_all(&writer, checkpoint);
    if (journal_replay(writer.bytes.data, writer.bytes.length, again, &replay) ||
        !replay.complete || replay.damaged || replay.torn ||
        again->ledger.count != checkpoint->ledger.count ||
        again->open.count != checkpoint->open.count)
        abort();
    checkpoint_free(again);
    record_writer_free(&writer);
}

static void replay_bytes(const char *bytes, size_t size)
{
    Replay replay;
    Checkpoint *checkpoint = empty_checkpoint();
    if (journal_replay(bytes, size, checkpoint, &replay) == DALPCE_OK) {
        checkpoint_mark_killed(checkpoint, false);
        check_repair(checkpoint);
    }
    checkpoint_free(checkpoint);
}

static void follow_recipe(const uint8_t *recipe, size_t size, RecordWriter *writer)
{
    static const double odd[] = {-1, 0.5, 300, 1e7, 0x1p53, 1e300, INFINITY, NAN};
    char long_text[1000] = {0};
    memset(long_text, 'x', sizeof long_text - 1);
    for (size_t i = 0; i < size; i++) {
        const unsigned step = recipe[i] >> 3, choice = recipe[i] & 7;
        if (step < 16)
            pack_size(&writer->numbers, choice / 2);
        else if (step < 18)
            pack_double(&writer->numbers, odd[choice]);
        else if (step < 22)
            pack_doubles(&writer->numbers, (const double[8]){0}, choice + 1);
        else if (step < 26)
            record_add_text(writer, choice ? "text" : long_text);
        else if (step < 30)
            record_finish(writer, (RecordKind)choice);
        else if (step == 30 && writer->bytes.length > choice)
            text_truncate(&writer->bytes, writer->bytes.length - choice);
        else if (writer->bytes.length > 0)
            writer->bytes.data[i * 37 % writer->bytes.length] ^= 1;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    RecordWriter writer = {0};
    replay_bytes((const char *)data, size);
    follow_recipe(data, size, &writer);
    replay_bytes(text_string(&writer.bytes), writer.bytes.length);
    record_writer_free(&writer);
    return 0;
}
