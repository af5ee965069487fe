#include "cli/cli.h"

#include "base/file.h"
#include "base/nearest.h"
#include "base/threads.h"
#include "cli/job.h"
#include "cli/progress.h"
#include "cluster/mpi/cluster.h"
#include "store/checkpoint.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXIT_USAGE = 2 };

static void print_overview(FILE *to)
{
    fputs("dalpce builds a fast surrogate of an expensive simulation that may jump or kink.\n\n"
          "Usage: dalpce COMMAND [ARGUMENTS]\n\nCommands:\n",
          to);
    for (const Command *const *command = commands; *command; command++)
        fprintf(to, "  %-11s %s\n", (*command)->name, (*command)->summary);
    fputs("\n'dalpce COMMAND --help' explains one, and 'dalpce --version' gives the release.\n"
          "Exit status: 0 done, 1 failed, 2 bad usage or study, 75 stopped early and resumable.\n",
          to);
}

static void print_help(const Command *command)
{
    printf("Usage: dalpce %s %s\n\n%s.\n", command->name, command->usage, command->summary);
    if (command->details)
        printf("\n%s", command->details);
    printf("\nOptions:\n");
    for (size_t i = 0; i < COMMAND_OPTIONS && command->option[i].name; i++) {
        const Option *option = &command->option[i];
        const int width = printf("  %s %s", option->name, option->value ? option->value : "");
        printf("%*s%s\n", width < 22 ? 24 - width : 2, "", option->help);
    }
    printf("  %-22s%s\n", "--help", "Show this text");
}

static bool is_help(const char *word)
{
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static bool asks_for_help(size_t count, char *const *words)
{
    for (size_t i = 0; i < count && strcmp(words[i], "--") != 0; i++)
        if (is_help(words[i]))
            return true;
    return false;
}

/* Known before MPI starts, from what the launcher left in the environment. */
static bool is_later_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *rank = getenv(names[i]);
        if (rank)
            return strcmp(rank, "0") != 0;
    }
    return false;
}

static Status find_command(const char *name, const Command **found)
{
    Nearest nearest = {.word = name};
    for (const Command *const *command = commands; *command; command++) {
        *found = *command;
        if (strcmp((*command)->name, name) == 0)
            return DALPCE_OK;
        nearest_offer(&nearest, (*command)->name);
    }
    if (nearest_is_close(&nearest))
        return FAIL(DALPCE_INVALID, "unknown command '%s'; did you mean %s?", name, nearest.best);
    return FAIL(DALPCE_INVALID, "unknown command '%s'; 'dalpce --help' lists them", name);
}

/* Adds to a failure's message if a study file stood for its run directory, or the reverse. */
static void hint_at_operand(const Command *command, const char *operand, Status status)
{
    const bool wants_directory = strncmp(command->usage, "DIR", 3) == 0;
    const bool is_study =
        job_is_study_name(operand) && file_exists(operand) && !file_is_folder(operand);
    char *path = NULL;
    if (wants_directory && is_study && status == DALPCE_INVALID)
        status_record("%s is a study file", operand);
    if (wants_directory && is_study && job_default_directory(operand, &path) == DALPCE_OK)
        status_record("%s; %s takes the run directory, such as %s", status_message(), command->name,
                      path);
    else if (!wants_directory && path_join(operand, CHECKPOINT_NAME, &path) == DALPCE_OK &&
             file_exists(path))
        status_record("%s; 'dalpce resume' carries on from a run directory", status_message());
    free(path);
}

static Status run_command(const Command *command, size_t count, char *const *words)
{
    Arguments arguments;
    Status status = arguments_parse(command, count, words, &arguments);
    if (status == DALPCE_OK) {
        status = command->run(&arguments);
        if (status != DALPCE_OK && *status_message() && arguments.operand[0])
            hint_at_operand(command, arguments.operand[0], status);
    } else if (command->parallel && is_later_rank()) {
        status = DALPCE_OK; /* failing first would end rank 0 before it could say why */
    } else {
        status_record("%s\nUsage: dalpce %s %s", status_message(), command->name, command->usage);
    }
    arguments_free(&arguments);
    return status;
}

static Status dispatch(size_t count, char *const *words)
{
    if (count == 0) {
        print_overview(stderr);
        return FAIL_QUIETLY(DALPCE_INVALID);
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("dalpce " DALPCE_RELEASE);
        return DALPCE_OK;
    }
    const bool help_first = is_help(words[0]) || strcmp(words[0], "help") == 0;
    if (help_first && count == 1) {
        print_overview(stdout);
        return DALPCE_OK;
    }
    const Command *command = NULL;
    TRY(find_command(words[help_first], &command));
    if (!help_first && !asks_for_help(count, words))
        return run_command(command, count - 1, words + 1);
    print_help(command);
    return DALPCE_OK;
}

int main(int argc, char **argv)
{
    threads_limit();
    progress_begin(); /* for the log's messages */
    Status status = dispatch(argc > 0 ? (size_t)argc - 1 : 0, argv + 1);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == DALPCE_OK)
        status = FAIL(DALPCE_IO, "cannot write to standard output: %s", strerror(errno));
    if (status == DALPCE_OK)
        return EXIT_SUCCESS;
    if (*status_message())
        fprintf(stderr, "dalpce: %s\n", status_message());
    if (status == DALPCE_INVALID)
        return EXIT_USAGE;
    return status == DALPCE_INTERRUPTED ? EXIT_RESUMABLE : EXIT_FAILURE;
}
