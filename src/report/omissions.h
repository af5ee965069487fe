/* Which of a study's runs its surrogate leaves out. */
#ifndef REPORT_OMISSIONS_H
#define REPORT_OMISSIONS_H

#include "store/checkpoint.h"

/* For each row of the ledger. The array lives in `scratch`. */
Status omissions_find(const Checkpoint *checkpoint, Scratch *scratch, Omission **omission);

/* The probability of the region where the model fails, by the runs that are not left out. */
Status omissions_failure_mass(const Checkpoint *checkpoint, double *mass);

/* "excluded", "stray" or "suspect"; empty for none. */
const char *omission_name(Omission omission);

#endif
