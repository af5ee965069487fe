#include "model/results/results.h"

#include "base/encoding.h"
#include "base/file.h"
#include "model/results/dakota.h"
#include "model/results/reading.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file of any size is searched in windows, which overlap so that a match may span lines. */
enum { BLOCK = 1 << 16, OVERLAP = 1 << 20, WINDOW = 8 * OVERLAP, TAIL_LINES = 20 };

typedef struct OutputReader {
    const char *file;
    Pattern pattern; /* not compiled for an output that is read from the last line */
    bool columns;    /* the pattern counts characters */
    bool matched;
    Outcome last; /* of the last match */
} OutputReader;

struct Results {
    const Study *study;
    OutputReader *output;
    Pattern *fail_on;
    const char **line_name; /* the outputs on a last line */
    double *line;
    Text window;
    char block[BLOCK];
};

/* One attempt. */
typedef struct FileSearch {
    Results *results;
    const char *folder;
    bool wants_outputs;
    double *y;
    Outcome alarm;   /* failed by the first match of fail_on */
    Outcome missing; /* failed by the first output that cannot be read */
} FileSearch;

static Status compile_patterns(Results *results)
{
    const Study *study = results->study;
    const ModelSpec *spec = &study->model;
    TRY(ALLOC(results->output, study->outputs.count));
    TRY(ALLOC(results->line_name, study->outputs.count));
    TRY(ALLOC(results->line, study->outputs.count));
    TRY(ALLOC(results->fail_on, spec->fail_on.count));
    for (size_t k = 0; k < study->outputs.count; k++) {
        const ResultSpec result = spec->protocol == PROTOCOL_NONE
                                      ? spec->results[k]
                                      : (ResultSpec){.file = DAKOTA_RESULTS};
        OutputReader *output = &results->output[k];
        output->file = result.file ? result.file : RESULTS_STDOUT;
        output->columns = result.pattern && strstr(result.pattern, ".{");
        const Status status =
            result.pattern ? pattern_compile(result.pattern, &output->pattern) : DALPCE_OK;
        if (status != DALPCE_OK)
            return FAIL(status, "model.results.%s: %s", study->outputs.item[k], status_message());
    }
    for (size_t i = 0; i < spec->fail_on.count; i++) {
        const Status status = pattern_compile(spec->fail_on.item[i], &results->fail_on[i]);
        if (status != DALPCE_OK)
            return FAIL(status, "model.fail_on: %s", status_message());
    }
    return DALPCE_OK;
}

Status results_create(const Study *study, Results **results)
{
    TRY(ALLOC(*results, 1));
    (*results)->study = study;
    const Status status = compile_patterns(*results);
    if (status != DALPCE_OK) {
        results_free(*results);
        *results = NULL;
    }
    return status;
}

void results_free(Results *results)
{
    if (!results)
        return;
    for (size_t k = 0; results->output && k < results->study->outputs.count; k++)
        pattern_free(&results->output[k].pattern);
    for (size_t i = 0; results->fail_on && i < results->study->model.fail_on.count; i++)
        pattern_free(&results->fail_on[i]);
    free(results->output);
    free(results->fail_on);
    free(results->line_name);
    free(results->line);
    text_free(&results->window);
    free(results);
}

static const char *shown_name(const char *file)
{
    return strcmp(file, RESULTS_STDOUT) == 0   ? "standard output"
           : strcmp(file, RESULTS_STDERR) == 0 ? "standard error"
                                               : file;
}

static bool takes_from(const FileSearch *search, size_t k, const char *file)
{
    return search->wants_outputs && strcmp(search->results->output[k].file, file) == 0;
}

static void search_window(FileSearch *search, const char *file, size_t length)
{
    Results *results = search->results;
    const Study *study = results->study;
    const char *text = text_string(&results->window);
    Span found;
    for (size_t i = 0; i < study->model.fail_on.count; i++) {
        if (pattern_first(&results->fail_on[i], text, length, &found)) {
            const Span line = reading_line_at(text, found.start + strspn(text + found.start, "\n"));
            outcome_fail(&search->alarm, "%s says '%.*s'", shown_name(file), reading_shown(line),
                         text + line.start);
        }
    }
    for (size_t k = 0; k < study->outputs.count; k++) {
        OutputReader *output = &results->output[k];
        if (takes_from(search, k, file) && output->pattern.compiled &&
            pattern_last(&output->pattern, text, length, &found)) {
            output->matched = true;
            outcome_reset(&output->last, VERDICT_OK);
            reading_capture(text, found, output->columns, study->outputs.item[k], &search->y[k],
                            &output->last);
        }
    }
}

/* Searches the whole lines of a full window, and drops all but its end. */
static void slide_window(FileSearch *search, const char *file)
{
    Text *window = &search->results->window;
    const char *end = window->data + window->length;
    const char *last = memrchr(end - OVERLAP / 2, '\n', OVERLAP / 2);
    search_window(search, file, (size_t)((last ? last : end) - window->data));
    const char *newline = memrchr(end - OVERLAP - BLOCK, '\n', BLOCK);
    const char *kept = newline ? newline + 1 : end - OVERLAP;
    memmove(window->data, kept, (size_t)(end - kept));
    text_truncate(window, (size_t)(end - kept));
}

/* Leaves the end of the file in the window. */
static Status search_descriptor(FileSearch *search, const char *file, int descriptor)
{
    Results *results = search->results;
    Text *window = &results->window;
    Decoder decoder = {0};
    size_t held = 0;
    for (ssize_t got = 1; got != 0;) {
        got = read(descriptor, results->block + held, BLOCK - held);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return file_failure(file, "read");
        held += (size_t)got;
        const size_t before = window->length;
        const size_t used = decoder_add(&decoder, results->block, held, got == 0, window);
        memmove(results->block, results->block + used, held -= used);
        TRY(text_status(window));
        for (size_t i = before; i < window->length; i++)
            if (window->data[i] == '\0' || window->data[i] == '\x1a') /* DOS's end of file */
                window->data[i] = ' ';
        if (window->length > WINDOW)
            slide_window(search, file);
    }
    search_window(search, file, window->length);
    return DALPCE_OK;
}

/* `descriptor` is -1 unless the solver left a regular file of that name. */
static Status open_in(const char *folder, const char *file, int *descriptor, off_t *size)
{
    char *path;
    TRY(path_join(folder, file, &path));
    struct stat about;
    *descriptor = -1;
    Status status = DALPCE_OK;
    if (stat(path, &about) == 0 && S_ISREG(about.st_mode)) {
        *size = about.st_size;
        *descriptor = open(path, O_RDONLY | O_CLOEXEC);
        status = *descriptor < 0 ? file_failure(path, "open") : DALPCE_OK;
    }
    free(path);
    return status;
}

static void take_last_line(FileSearch *search, const char *file)
{
    Results *results = search->results;
    const size_t outputs = results->study->outputs.count;
    size_t count = 0;
    for (size_t k = 0; k < outputs; k++)
        if (takes_from(search, k, file) && !results->output[k].pattern.compiled)
            results->line_name[count++] = results->study->outputs.item[k];
    if (count == 0)
        return;
    reading_last_line(text_string(&results->window), results->line_name, count, shown_name(file),
                      results->line, &search->missing);
    for (size_t k = 0, taken = 0; k < outputs; k++)
        if (takes_from(search, k, file) && !results->output[k].pattern.compiled)
            search->y[k] = results->line[taken++];
}

static void take_outputs(FileSearch *search, const char *file, bool exists)
{
    const Results *results = search->results;
    const Study *study = results->study;
    bool wanted = false;
    for (size_t k = 0; k < study->outputs.count; k++) {
        const OutputReader *output = &results->output[k];
        if (!takes_from(search, k, file))
            continue;
        wanted = true;
        if (!exists)
            outcome_fail(&search->missing, "the command wrote no %s", file);
        else if (output->pattern.compiled && !output->matched)
            outcome_fail(&search->missing, "nothing in %s matches the pattern for %s",
                         shown_name(file), study->outputs.item[k]);
        else if (output->matched && output->last.verdict == VERDICT_FAILED)
            outcome_fail(&search->missing, "%s", output->last.reason);
    }
    if (wanted && study->model.protocol != PROTOCOL_NONE)
        dakota_read_results(&study->outputs, text_string(&results->window), search->y,
                            &search->missing);
    else
        take_last_line(search, file);
}

static Status search_file(FileSearch *search, const char *file)
{
    const Study *study = search->results->study;
    bool wanted = study->model.fail_on.count > 0;
    for (size_t k = 0; k < study->outputs.count; k++)
        wanted = wanted || takes_from(search, k, file);
    if (!wanted)
        return DALPCE_OK;
    int descriptor;
    off_t size;
    TRY(open_in(search->folder, file, &descriptor, &size));
    text_truncate(&search->results->window, 0);
    Status status = DALPCE_OK;
    if (descriptor >= 0) {
        status = search_descriptor(search, file, descriptor);
        close(descriptor);
    }
    take_outputs(search, file, descriptor >= 0);
    return status;
}

static bool is_searched_before(const Results *results, size_t k)
{
    const char *file = results->output[k].file;
    bool searched = strcmp(file, RESULTS_STDOUT) == 0 || strcmp(file, RESULTS_STDERR) == 0;
    for (size_t earlier = 0; earlier < k && !searched; earlier++)
        searched = strcmp(results->output[earlier].file, file) == 0;
    return searched;
}

/* Appends the last lines of a file, `room` bytes at most. */
static Status add_tail(const char *folder, const char *file, size_t room, Outcome *outcome)
{
    int descriptor;
    off_t size = 0;
    TRY(open_in(folder, file, &descriptor, &size));
    if (descriptor < 0)
        return DALPCE_OK;
    char tail[OUTCOME_OUTPUT_SIZE];
    const off_t offset = size > (off_t)room ? size - (off_t)room : 0;
    const ssize_t got = pread(descriptor, tail, room, offset);
    close(descriptor);
    size_t end = got > 0 ? (size_t)got : 0, start = 0, lines = 0;
    while (end > 0 && strchr(" \t\r\n", tail[end - 1]))
        end--;
    for (size_t i = end; i > 0 && lines < TAIL_LINES; i--)
        if (tail[i - 1] == '\n' && (++lines == TAIL_LINES || offset > 0))
            start = i;
    if (end > start && outcome->output[0])
        outcome_add_output(outcome, "\n", 1);
    outcome_add_output(outcome, tail + start, end - start);
    return DALPCE_OK;
}

Status results_read(Results *results, const char *folder, const char *ending, double *y,
                    Outcome *outcome)
{
    const Strings *names = &results->study->outputs;
    FileSearch search = {.results = results, .folder = folder, .wants_outputs = !ending};
    search.y = y;
    for (size_t k = 0; k < names->count; k++)
        results->output[k].matched = false;
    TRY(search_file(&search, RESULTS_STDOUT));
    TRY(search_file(&search, RESULTS_STDERR));
    for (size_t k = 0; k < names->count; k++)
        if (!is_searched_before(results, k))
            TRY(search_file(&search, results->output[k].file));

    outcome_reset(outcome, VERDICT_OK);
    const bool alarmed = search.alarm.verdict == VERDICT_FAILED;
    if (ending || alarmed)
        outcome_fail(outcome, "%s%s%s", ending ? ending : "", ending && alarmed ? "; " : "",
                     search.alarm.reason);
    if (search.missing.verdict == VERDICT_FAILED)
        outcome_fail(outcome, "%s", search.missing.reason);
    if (outcome->verdict == VERDICT_OK)
        return DALPCE_OK;
    TRY(add_tail(folder, RESULTS_STDOUT, OUTCOME_OUTPUT_SIZE / 2 - 8, outcome));
    return add_tail(folder, RESULTS_STDERR, OUTCOME_OUTPUT_SIZE / 2 - 8, outcome);
}
