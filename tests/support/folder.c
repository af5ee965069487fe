#include "support/folder.h"

#include "base/file.h"
#include "base/log.h"
#include "support/unit.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char folder[PATH_MAX], messages[8192];

static void collect(void *context, LogLevel level, const char *message)
{
    (void)context, (void)level;
    const size_t length = strlen(messages);
    snprintf(messages + length, sizeof messages - length, "%s\n", message);
}

void folder_enter(void)
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/dalpce-test-XXXXXX", parent ? parent : "/tmp");
    ck_assert(mkdtemp(folder) && chdir(folder) == 0);
    log_set_sink(collect, NULL);
}

void folder_leave(void)
{
    ck_assert(chdir("/") == 0);
    ck_ok(file_remove_tree(folder));
}

const char *folder_messages(void)
{
    static char taken[sizeof messages];
    memcpy(taken, messages, sizeof taken);
    messages[0] = '\0';
    return taken;
}
