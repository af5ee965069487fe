#include "model/results/results.h"

#include "base/encoding.h"
#include "base/file.h"
#include "model/results/dakota.h"
#include "model/results/matches.h"
#include "model/results/reading.h"
#include "model/results/rows.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* A file of any size is searched in windows, which overlap so that a match may span lines. */
enum { BLOCK = 1 << 16, OVERLAP = 1 << 20, WINDOW = 8 * OVERLAP, TAIL_LINES = 20 };

typedef struct ResultReader {
    const char *file;
    Matcher matcher; /* its pattern is not compiled for a result that is read from the rows */
    Picker picker;
} ResultReader;

struct Results {
    const Study *study;
    ResultReader *reader; /* one for each of study->results */
    Pattern *fail_on;
    Text text; /* of the window */
    SearchWindow window;
    char block[BLOCK];
};

/* One attempt. */
typedef struct FileSearch {
    Results *results;
    const char *folder;
    bool wants_values;
    double *y;
    Outcome alarm;   /* failed by the first match of fail_on */
    Outcome missing; /* failed by the first result that cannot be read */
} FileSearch;

static Status compile_patterns(Results *results)
{
    const Study *study = results->study;
    const ModelSpec *spec = &study->model;
    TRY(ALLOC(results->reader, study->results.count));
    TRY(ALLOC(results->fail_on, spec->fail_on.count));
    for (size_t k = 0; k < study->results.count; k++) {
        const char *file = spec->protocol == PROTOCOL_NONE ? spec->results[k].file : DAKOTA_RESULTS;
        ResultReader *reader = &results->reader[k];
        reader->file = file ? file : RESULTS_STDOUT;
        const Status status =
            matcher_compile(&reader->matcher, study->results.item[k], &spec->results[k]);
        if (status != DALPCE_OK)
            return FAIL(status, "model.results.%s: %s", study->results.item[k], status_message());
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
    for (size_t k = 0; results->reader && k < results->study->results.count; k++)
        matcher_free(&results->reader[k].matcher);
    for (size_t i = 0; results->fail_on && i < results->study->model.fail_on.count; i++)
        pattern_free(&results->fail_on[i]);
    free(results->reader);
    free(results->fail_on);
    text_free(&results->text);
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
    return search->wants_values && strcmp(search->results->reader[k].file, file) == 0;
}

static void search_window(FileSearch *search, const char *file, size_t length, size_t own)
{
    Results *results = search->results;
    const Study *study = results->study;
    SearchWindow *window = &results->window;
    const char *text = window->text = text_string(&results->text);
    window->length = length;
    window->own = own;
    MatchSpan found;
    for (size_t i = 0; i < study->model.fail_on.count; i++) {
        if (pattern_first(&results->fail_on[i], text, length, &found)) {
            const MatchSpan line =
                reading_line_at(text, found.start + strspn(text + found.start, "\n"));
            outcome_fail(&search->alarm, "%s says '%.*s'", shown_name(file), reading_shown(line),
                         text + line.start);
        }
    }
    for (size_t k = 0; k < study->results.count; k++)
        if (takes_from(search, k, file))
            matcher_search(&results->reader[k].matcher, window, &results->reader[k].picker);
}

/* Searches the whole lines of a full window, and drops all but its end. */
static void slide_window(FileSearch *search, const char *file)
{
    Text *text = &search->results->text;
    SearchWindow *window = &search->results->window;
    const char *end = text->data + text->length;
    const char *last = memrchr(end - OVERLAP / 2, '\n', OVERLAP / 2);
    const char *newline = memrchr(end - OVERLAP - BLOCK, '\n', BLOCK);
    const size_t dropped = (size_t)((newline ? newline + 1 : end - OVERLAP) - text->data);
    search_window(search, file, (size_t)((last ? last : end) - text->data), dropped);
    window->offset += dropped;
    window->line += count_line_breaks(text->data, dropped);
    memmove(text->data, text->data + dropped, text->length - dropped);
    text_truncate(text, text->length - dropped);
}

/* Searches a file, and leaves its end in the window; or, if `whole`, just reads all of it. */
static Status read_descriptor(FileSearch *search, const char *file, int descriptor, bool whole)
{
    Results *results = search->results;
    Text *text = &results->text;
    Decoder decoder = {0};
    size_t held = 0;
    text_truncate(text, 0);
    results->window = (SearchWindow){.line = 1};
    for (ssize_t got = 1; got != 0;) {
        got = read(descriptor, results->block + held, BLOCK - held);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return file_failure(file, "read");
        held += (size_t)got;
        const size_t before = text->length;
        const size_t used = decoder_add(&decoder, results->block, held, got == 0, text);
        memmove(results->block, results->block + used, held -= used);
        TRY(text_status(text));
        for (size_t i = before; i < text->length; i++)
            if (text->data[i] == '\0' || text->data[i] == '\x1a') /* DOS's end of file */
                text->data[i] = ' ';
        if (text->length > WINDOW && !whole)
            slide_window(search, file);
    }
    if (!whole)
        search_window(search, file, text->length, text->length);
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

/* A table that is longer than the window is read again, whole, for its header. */
static Status take_rows(FileSearch *search, const char *file, int descriptor, off_t size)
{
    Results *results = search->results;
    const char *name[LIMIT_OUTPUTS];
    Picker *picker[LIMIT_OUTPUTS];
    RowRequest request = {shown_name(file),          0, name, picker, results->window.line,
                          results->window.offset > 0};
    for (size_t k = 0; k < results->study->results.count; k++)
        if (takes_from(search, k, file) && !results->reader[k].matcher.pattern.compiled) {
            name[request.count] = results->study->results.item[k];
            picker[request.count++] = &results->reader[k].picker;
        }
    bool wants_more = false;
    if (request.count > 0)
        TRY(rows_read(&results->text, &request, &wants_more, &search->missing));
    if (!wants_more)
        return DALPCE_OK;
    if (size > LIMIT_RESULT_TABLE_BYTES) {
        outcome_fail(&search->missing,
                     "the table in %s is past the limit of %d GiB; give a pattern", request.origin,
                     LIMIT_RESULT_TABLE_BYTES >> 30);
        return DALPCE_OK;
    }
    if (lseek(descriptor, 0, SEEK_SET) != 0)
        return file_failure(file, "read");
    TRY(read_descriptor(search, file, descriptor, true));
    request.first_line = 1;
    request.partial = false;
    const Status status = rows_read(&results->text, &request, &wants_more, &search->missing);
    text_free(&results->text);
    return status;
}

static void take_value(FileSearch *search, size_t k)
{
    const ResultReader *reader = &search->results->reader[k];
    const Matcher *matcher = &reader->matcher;
    if (reader->picker.count > 0)
        picker_finish(&reader->picker, matcher->name,
                      matcher->pattern.compiled ? "matches" : "rows", &search->y[k],
                      &search->missing);
    else
        outcome_fail(&search->missing, "nothing in %s matches %s for %s%s",
                     shown_name(reader->file), matcher->begun ? "the pattern" : "'after'",
                     matcher->name,
                     matcher->begun && matcher->after.compiled ? " where 'after' last does" : "");
}

static Status take_values(FileSearch *search, const char *file, int descriptor, off_t size)
{
    const Study *study = search->results->study;
    if (study->model.protocol != PROTOCOL_NONE) {
        dakota_read_results(&study->results, text_string(&search->results->text), search->y,
                            &search->missing);
        return DALPCE_OK;
    }
    TRY(take_rows(search, file, descriptor, size));
    for (size_t k = 0; k < study->results.count; k++)
        if (takes_from(search, k, file))
            take_value(search, k);
    return DALPCE_OK;
}

static Status search_file(FileSearch *search, const char *file)
{
    const Study *study = search->results->study;
    bool has_values = false;
    for (size_t k = 0; k < study->results.count; k++)
        has_values |= takes_from(search, k, file);
    if (!has_values && study->model.fail_on.count == 0)
        return DALPCE_OK;
    int descriptor;
    off_t size = 0;
    TRY(open_in(search->folder, file, &descriptor, &size));
    if (descriptor < 0 && has_values)
        outcome_fail(&search->missing, "the command wrote no %s", file);
    if (descriptor < 0)
        return DALPCE_OK;
    Status status = read_descriptor(search, file, descriptor, false);
    if (status == DALPCE_OK && has_values)
        status = take_values(search, file, descriptor, size);
    close(descriptor);
    return status;
}

static bool is_searched_before(const Results *results, size_t k)
{
    const char *file = results->reader[k].file;
    bool searched = strcmp(file, RESULTS_STDOUT) == 0 || strcmp(file, RESULTS_STDERR) == 0;
    for (size_t earlier = 0; earlier < k && !searched; earlier++)
        searched = strcmp(results->reader[earlier].file, file) == 0;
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
    const Strings *names = &results->study->results;
    FileSearch search = {.results = results, .folder = folder, .wants_values = !ending};
    search.y = y;
    for (size_t k = 0; k < names->count; k++) {
        matcher_rewind(&results->reader[k].matcher);
        picker_reset(&results->reader[k].picker, results->study->model.results[k].pick);
    }
    TRY(search_file(&search, RESULTS_STDOUT));
    TRY(search_file(&search, RESULTS_STDERR));
    for (size_t k = 0; k < names->count; k++)
        if (!is_searched_before(results, k))
            TRY(search_file(&search, results->reader[k].file));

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

static void add_quote(const char *label, const Quote *quote, Text *text)
{
    text_format(text, "    %s, line %zu: %s\n", label, quote->line, quote->text);
}

static void explain(const ResultReader *reader, Text *text)
{
    const Picker *picker = &reader->picker;
    const PickRule rule = picker->pick.rule;
    const bool rows = !reader->matcher.pattern.compiled, several = picker->count != 1;
    text_format(text, "  %s: ", reader->matcher.name);
    if (rows && rule == PICK_LAST)
        text_add(text, "the last line of ");
    else
        text_format(text, "%zu %s%s in ", picker->count, rows ? "row" : "match",
                    !several ? ""
                    : rows   ? "s"
                             : "es");
    text_add(text, shown_name(reader->file));
    if (rule == PICK_NUMBER)
        text_format(text, ", pick: %zu", picker->pick.number);
    else if (rule != PICK_LAST || (!rows && picker->count > 1))
        text_format(text, ", pick: %s", PICK_NAMES[rule]);
    text_add_char(text, '\n');
    if (picker->first.line > 0 && picker->first.line != picker->source.line)
        add_quote("first", &picker->first, text);
    if (picker->source.line > 0)
        add_quote("taken", &picker->source, text);
}

Status results_explain(const Study *study, const char *folder, Text *text)
{
    Results *results;
    Outcome outcome;
    double y[LIMIT_OUTPUTS];
    TRY(results_create(study, &results));
    const Status status = results_read(results, folder, NULL, y, &outcome);
    for (size_t k = 0; k < study->results.count && status == DALPCE_OK; k++)
        if (results->reader[k].matcher.pattern.compiled || results->reader[k].picker.count > 0)
            explain(&results->reader[k], text);
    results_free(results);
    return status == DALPCE_OK ? text_status(text) : status;
}
