/* The command line. Each command is one file that defines a Command, listed in commands.c. */
#ifndef CLI_CLI_H
#define CLI_CLI_H

#include "base/status.h"

#include <stdbool.h>
#include <stddef.h>

typedef struct Option {
    const char *name;  /* "--out" */
    const char *value; /* "DIR"; NULL if it takes none */
    const char *help;  /* one short line */
    bool repeats;      /* otherwise giving it twice is an error */
} Option;

enum { COMMAND_OPTIONS = 8, COMMAND_OPERANDS = 2 };

typedef struct Values {
    size_t count;
    const char **item;
} Values;

typedef struct Arguments {
    const struct Command *command;
    const char *operand[COMMAND_OPERANDS]; /* NULL if not given */
    Values option[COMMAND_OPTIONS];        /* in the order of command->option */
    Values rest;                           /* what follows -- */
} Arguments;

typedef struct Command {
    const char *name;
    const char *usage;   /* what follows the name: "DIR POINTS.csv [--error]" */
    const char *summary; /* one short line for the list of commands, with no full stop */
    const char *details; /* lines of up to 80 characters for --help, each ending in \n */
    size_t least, most;  /* operands */
    bool takes_rest;     /* otherwise -- only ends the options */
    bool parallel;       /* may be started on many ranks, of which one reports bad usage */
    Option option[COMMAND_OPTIONS];
    /* main prints a failure's message, unless it is empty, checks that standard output was
     * written, and exits with 2 for DALPCE_INVALID, 75 for DALPCE_INTERRUPTED and otherwise 1. */
    Status (*run)(const Arguments *arguments);
} Command;

/* Ends in NULL. */
extern const Command *const commands[];

/* A failure that main does not print, because another rank or the command has done so. */
#define FAIL_QUIETLY(code) FAIL(code, "%s", "")

/* `words` follow the command's name. Call arguments_free after a failure too. */
Status arguments_parse(const Command *command, size_t count, char *const *words,
                       Arguments *arguments);
void arguments_free(Arguments *arguments);

/* These take an option's name, such as "--out". */
bool option_given(const Arguments *arguments, const char *name);
const char *option_text(const Arguments *arguments, const char *name); /* NULL if not given */
Values option_values(const Arguments *arguments, const char *name);

/* A finite number, and a whole number from 1 up. They leave `value` alone if it is not given. */
Status option_number(const Arguments *arguments, const char *name, double *value);
Status option_count(const Arguments *arguments, const char *name, size_t *value);

#endif
