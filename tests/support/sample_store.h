/* A run directory with something of everything in it, for the tests of the store. */
#ifndef TESTS_SAMPLE_STORE_H
#define TESTS_SAMPLE_STORE_H

#include "store/store.h"

/* Three inputs, two of them correlated, and two outputs: a plane and a front, and one leaf. */
Surrogate *sample_surrogate(void);

/* Opens the directory and begins a job. */
Store *sample_begin(const char *directory);

/* Run `i` is always the same; every fifth fails. */
void sample_point(size_t i, double x[3]);
Status sample_finish(Store *store, size_t i);

/* Saves the surrogate, and a learner whose state is the number of runs. */
Status sample_save(Store *store, StudyState state);

/* Checkpoints at 4 and 8 runs, 12 runs in all, and no word of how the job ended. */
void sample_directory(const char *directory);

/* Each run must be sample run number `id`, to the bit. */
void sample_check_runs(const Ledger *ledger);
void sample_check_surrogate(const Surrogate *surrogate);

#endif
