/* The part of the group /surrogate that holds the processes and the precisions. */
#ifndef STORE_LAYOUT_ERRORS_H
#define STORE_LAYOUT_ERRORS_H

#include "store/archive.h"
#include "surrogate/surrogate.h"

/* Both take trees that are otherwise complete. */
void layout_put_errors(Archive *archive, const Surrogate *surrogate);
Status layout_get_errors(Archive *archive, Surrogate *surrogate);

#endif
