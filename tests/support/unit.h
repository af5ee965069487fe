/* What every Check suite needs. */
#ifndef TESTS_UNIT_H
#define TESTS_UNIT_H

#include "base/status.h"

#include <check.h>

/* Fails the test with the library's own message unless the call succeeds. */
#define ck_ok(call) ck_assert_msg((call) == DALPCE_OK, "%s: %s", #call, status_message())

/* Runs a list of tests that ends in NULL and returns the exit status. */
int unit_run(const char *name, const TTest *const *tests);

#define RUN_TESTS(name, ...) unit_run(name, (const TTest *const[]){__VA_ARGS__, NULL})

#endif
