#include "cli/cli.h"

#include "base/file.h"
#include "base/memory.h"
#include "report/page/report.h"
#include "store/reader.h"

#include <stdio.h>
#include <string.h>

/* The page is titled with the name of the run directory, and goes into it unless `out` is given. */
static Status write_report(const Checkpoint *checkpoint, const char *path, const char *out)
{
    Status status;
    Text page = {0};
    char *folder = NULL, *absolute = NULL, *inside = NULL;
    TRY_DONE(file_is_folder(path) ? memory_copy_text(path, &folder) : path_folder(path, &folder));
    TRY_DONE(path_absolute(folder, &absolute));
    TRY_DONE(path_join(folder, "report.html", &inside));
    const char *slash = strrchr(absolute, '/');
    TRY_DONE(report_page(checkpoint, slash ? slash + 1 : absolute, &page));
    TRY_DONE(out ? file_write(out, page.data, page.length)
                 : file_replace(inside, page.data, page.length));
    puts(out ? out : inside);
done:
    free(folder);
    free(absolute);
    free(inside);
    text_free(&page);
    return status;
}

/* So that a slip such as --out DIR/surrogate.h5 destroys nothing. */
static bool names_a_page(const char *out)
{
    const char *dot = strrchr(out, '.');
    return dot && (strcasecmp(dot, ".html") == 0 || strcasecmp(dot, ".htm") == 0);
}

static Status report(const Arguments *arguments)
{
    const char *out = option_text(arguments, "--out");
    if (out && !names_a_page(out))
        return FAIL(DALPCE_INVALID, "--out takes a file that ends in .html, not '%s'", out);
    Checkpoint *checkpoint;
    TRY(checkpoint_open(arguments->operand[0], &checkpoint));
    const Status status = write_report(checkpoint, arguments->operand[0], out);
    checkpoint_free(checkpoint);
    return status;
}

const Command report_command = {
    .name = "report",
    .usage = "DIR [--out FILE.html]",
    .summary = "Write DIR/report.html, a page of figures that needs no network",
    .details = "It shows the statistics, the surrogate with its subdomains and runs, its local\n"
               "error, the error against runs, failed runs and the workers' time. The path of\n"
               "the page goes to standard output. It is safe while the job runs.\n",
    .least = 1,
    .most = 1,
    .option = {{"--out", "FILE.html", "Write the page there instead", false}},
    .run = report,
};
