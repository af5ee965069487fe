/* The commands, in the order in which --help lists them. */
#include "cli/cli.h"

/* Building a surrogate */

/* Reading one */

/* Tables */

const Command *const commands[] = {
    /* Building a surrogate */

    /* Reading one */

    /* Tables */

    NULL,
};
