/* Runs that have taken so much longer than the others that they probably hang. */
#ifndef CLUSTER_SCHEDULE_OVERDUE_H
#define CLUSTER_SCHEDULE_OVERDUE_H

#include "base/text.h"
#include "store/ledger.h"
#include "study/study.h"

/* The lengths of the successful runs. Starts as {0}. */
typedef struct RunTimes {
    size_t count;
    double total, longest;
} RunTimes;

void run_times_add(RunTimes *times, double seconds);
RunTimes run_times_of(const Ledger *ledger);

/* Whether a run that has been under way for this long is overdue. None is before one succeeds. */
bool overdue_after(const RunTimes *times, double seconds);

typedef struct OverdueRun {
    size_t id, worker;
    double seconds;
} OverdueRun;

/* Adds the folder in which a command's run is under way, or nothing if there is none. */
void overdue_add_folder(const Study *study, const char *directory, size_t id, Text *text);

/* Adds a sentence with no full stop. `folder` may be empty. */
void overdue_describe(const OverdueRun *run, const RunTimes *times, const char *folder, Text *text);

#endif
