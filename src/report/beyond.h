/* Where other distributions of the inputs leave a study's runs behind. */
#ifndef REPORT_BEYOND_H
#define REPORT_BEYOND_H

#include "report/warnings.h"

/* Adds a warning for each input of which `supposed` has much more beyond the runs than `old` has,
 * unless a gap in that input has its own. */
Status warn_beyond_runs(const Checkpoint *old, const Checkpoint *supposed, Warnings *warnings);

#endif
