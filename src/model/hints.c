#include "model/hints.h"

#include "base/file.h"
#include "model/attempt.h"

#include <ctype.h>
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* How much is searched, so that a failed run stays cheap. */
enum { SCRIPT_BYTES = 4096, DECK_BYTES = 1 << 18, FOLDER_ENTRIES = 5000 };

static const char STUDY_VARIABLE[] = "$DALPCE_STUDY_DIR/";

/* Whether a text has a program's words for a file that it cannot find. */
static bool complains(const char *text)
{
    static const char *const PHRASES[] = {
        "no such file", "not found",     "not exist",       "n't exist", "not open",   "n't open",
        "to open",      "not find",      "n't find",        "to find",   "not read",   "n't read",
        "to read",      "error opening", "bad interpreter", "notfound",  "not access", "missing"};
    for (size_t i = 0; i < sizeof PHRASES / sizeof *PHRASES; i++)
        if (strcasestr(text, PHRASES[i]))
            return true;
    return false;
}

static bool ends_with(const char *text, size_t length, const char *end)
{
    return length >= strlen(end) && strncmp(text + length - strlen(end), end, strlen(end)) == 0;
}

static bool is_shell(const char *program, size_t length)
{
    static const char *const SHELLS[] = {"sh", "bash", "dash", "ksh", "zsh", "csh", "tcsh"};
    for (size_t i = 0; i < sizeof SHELLS / sizeof *SHELLS; i++) {
        const size_t start = length - strlen(SHELLS[i]);
        if (ends_with(program, length, SHELLS[i]) &&
            (start == 0 || strchr("/. !", program[start - 1])))
            return true;
    }
    return false;
}

/* A shell takes the CR for part of a word, and so does the kernel in a line with #!. Other
 * interpreters do not mind. */
static bool suffers_from_crlf(const FailedAttempt *attempt, const char *path, bool read_by_shell)
{
    struct stat about;
    char start[SCRIPT_BYTES] = "";
    const int file =
        stat(path, &about) == 0 && S_ISREG(about.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return false;
    const bool has_crlf = read(file, start, sizeof start - 1) > 0 && strstr(start, "\r\n");
    close(file);
    const size_t first_line = strcspn(start, "\r\n");
    if (!has_crlf || read_by_shell || is_shell(path, strlen(path)))
        return has_crlf;
    return strncmp(start, "#!", 2) == 0 &&
           (is_shell(start, first_line) ||
            ((about.st_mode & S_IXUSR) && complains(attempt->output) &&
             !strstr(attempt->output, "Traceback")));
}

static void try_script(const FailedAttempt *attempt, const char *name, bool read_by_shell,
                       Text *hint)
{
    const bool in_study = strncmp(name, STUDY_VARIABLE, strlen(STUDY_VARIABLE)) == 0;
    const char *slash = strrchr(name, '/');
    char *path;
    if (hint->length > 0 ||
        path_join(in_study ? attempt->study->folder : attempt->folder,
                  name + (in_study ? strlen(STUDY_VARIABLE) : 0), &path) != DALPCE_OK)
        return;
    if (suffers_from_crlf(attempt, path, read_by_shell))
        text_format(hint, "%.100s has Windows line ends (CRLF): save it with LF, or run dos2unix",
                    slash ? slash + 1 : name);
    free(path);
}

static void try_command(const FailedAttempt *attempt, Text *hint)
{
    Text word = {0};
    bool after_shell = false;
    for (size_t i = 0; i < attempt->argv->count; i++) {
        try_script(attempt, attempt->argv->item[i], after_shell, hint);
        for (const char *at = attempt->argv->item[i]; *at;) {
            at = words_take_from_shell(at, &word);
            const char *name = text_string(&word);
            if (name[0] == '-')
                continue;
            try_script(attempt, name, after_shell, hint);
            after_shell = !ends_with(name, word.length, ".sh") && is_shell(name, word.length);
        }
    }
    text_free(&word);
}

static bool is_in_name(char c)
{
    return isalnum((unsigned char)c) || (c & 0x80) || c == '_' || c == '-';
}

/* Whether the name at `at` is whole, and is sought in the attempt's folder. */
static bool stands_alone(const FailedAttempt *attempt, const char *text, const char *at,
                         size_t length)
{
    size_t before = (size_t)(at - text);
    if (is_in_name(at[length]) || (at[length] == '.' && is_in_name(at[length + 1])))
        return false;
    if (ends_with(text, before, "/'") || ends_with(text, before, "/\""))
        return false;
    if (ends_with(text, before, "./"))
        before -= 2;
    if (ends_with(text, before, "/"))
        return ends_with(text, before - 1, attempt->folder);
    return before == 0 || !(is_in_name(text[before - 1]) || text[before - 1] == '.');
}

static const char *find_name(const FailedAttempt *attempt, const char *text, const char *from,
                             const char *name)
{
    const char *end = text + strnlen(text, DECK_BYTES);
    for (const char *at = from; (at = memmem(at, (size_t)(end - at), name, strlen(name))); at++)
        if (stands_alone(attempt, text, at, strlen(name)))
            return at;
    return NULL;
}

static bool is_in_a_complaint(const FailedAttempt *attempt, const char *name)
{
    const char *text = attempt->output;
    for (const char *at = text; (at = find_name(attempt, text, at, name)); at++) {
        const char *before = memrchr(text, '\n', (size_t)(at - text));
        const char *start = before ? before + 1 : text;
        char line[PATH_MAX];
        snprintf(line, sizeof line, "%.*s", (int)strcspn(start, "\n"), start);
        if (complains(line))
            return true;
    }
    return false;
}

/* A name without a dot may be any word, so it counts only within a complaint. */
static bool is_named_anywhere(const FailedAttempt *attempt, const char *name)
{
    if (!strchr(name, '.'))
        return false;
    bool named = find_name(attempt, attempt->output, attempt->output, name);
    for (size_t i = 0; i < attempt->argv->count && !named; i++)
        named = find_name(attempt, attempt->argv->item[i], attempt->argv->item[i], name);
    for (size_t i = 0; i < attempt->study->model.templates.count && !named; i++)
        named = find_name(attempt, attempt->deck[i].text, attempt->deck[i].text, name);
    return named;
}

static bool is_absent(const FailedAttempt *attempt, const char *name)
{
    char *path;
    if (attempt_writes(attempt->study, name) ||
        path_join(attempt->folder, name, &path) != DALPCE_OK)
        return false;
    const bool absent = !file_exists(path);
    free(path);
    return absent;
}

/* A file that the solver complains of comes before one that is merely named. */
static void seek_missing_file(const FailedAttempt *attempt, Text *hint)
{
    DIR *folder = opendir(attempt->study->folder);
    const struct dirent *entry;
    char best[NAME_MAX + 1] = "";
    bool sure = false;
    for (size_t i = 0; folder && i < FOLDER_ENTRIES && !sure && (entry = readdir(folder)); i++) {
        const char *name = entry->d_name;
        if (!is_absent(attempt, name))
            continue;
        sure = is_in_a_complaint(attempt, name);
        if (sure || ((!best[0] || strcmp(name, best) < 0) && is_named_anywhere(attempt, name)))
            snprintf(best, sizeof best, "%s", name);
    }
    if (folder)
        closedir(folder);
    if (best[0])
        text_format(hint,
                    "%.100s lies beside the study, but not in the run's folder: %sadd it to "
                    "model.files or model.links",
                    best, sure ? "" : "if it is needed, ");
}

void hint_at_cause(const FailedAttempt *attempt, Text *hint)
{
    const ModelSpec *spec = &attempt->study->model;
    try_command(attempt, hint);
    if (hint->length == 0 && (complains(attempt->output) || !attempt->output[0]))
        seek_missing_file(attempt, hint);
    for (size_t i = 0; i < spec->files.count; i++)
        try_script(attempt, spec->files.item[i], false, hint);
    for (size_t i = 0; i < spec->links.count; i++)
        try_script(attempt, spec->links.item[i], false, hint);
}
