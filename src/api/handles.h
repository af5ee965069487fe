/* What stands behind the public handles, and the checks that the public calls share. */
#ifndef API_HANDLES_H
#define API_HANDLES_H

#include "cluster/run.h"
#include "surrogate/surrogate.h"

#include <dalpce/dalpce.h>

struct dalpce_surrogate {
    Surrogate *inner;
};

struct dalpce_study {
    Study *inner;
};

/* Returns from a public call if an argument is NULL. */
#define NEED(argument)                                                                             \
    TRY((argument) ? DALPCE_OK : FAIL(DALPCE_INVALID, "%s: %s is NULL", __func__, #argument))

Status api_check_output(const dalpce_surrogate *surrogate, size_t output);

Status api_request(const dalpce_study *study, const char *directory, unsigned flags,
                   RunRequest *request);

#endif
