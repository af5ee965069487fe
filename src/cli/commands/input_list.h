/* The inputs as dalpce understands them, for `check`. */
#ifndef CLI_COMMANDS_INPUT_LIST_H
#define CLI_COMMANDS_INPUT_LIST_H

#include "inputs/space.h"
#include "study/units.h"

Status input_list_print(const Space *space, const Units *units);

#endif
