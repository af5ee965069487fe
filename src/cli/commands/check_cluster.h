/* `dalpce check --cluster`: tries what a long job relies on, and says what to change. */
#ifndef CLI_COMMANDS_CHECK_CLUSTER_H
#define CLI_COMMANDS_CHECK_CLUSTER_H

#include "cli/cli.h"

Status check_cluster(const Arguments *arguments);

#endif
