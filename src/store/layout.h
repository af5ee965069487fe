/* The contents of surrogate.h5, as docs/format.md gives them. */
#ifndef STORE_LAYOUT_H
#define STORE_LAYOUT_H

#include "store/archive.h"
#include "store/checkpoint.h"

typedef enum Extent {
    EXTENT_SURROGATE, /* with the space and the names */
    EXTENT_RESULTS,   /* all but the learner */
    EXTENT_ALL,
} Extent;

/* Replaces `path`, and keeps the old file as `backup`. */
Status layout_write(const Checkpoint *checkpoint, const char *path, const char *backup);

/* `newer` is as in archive_open. Messages name the path. */
Status layout_read(const char *path, Extent extent, Checkpoint **checkpoint, bool *newer);

/* The groups /inputs and /surrogate. The surrogate's space and names are set by the caller. */
void layout_put_space(Archive *archive, const Space *space);
Status layout_get_space(Archive *archive, Space **space);
void layout_put_trees(Archive *archive, const Surrogate *surrogate);
Status layout_get_trees(Archive *archive, Surrogate *surrogate);
void layout_put_trust(Archive *archive, const Surrogate *surrogate);
Status layout_get_trust(Archive *archive, Surrogate *surrogate); /* after the trees */

#endif
