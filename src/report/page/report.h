/* A study as one HTML page, with no script and nothing to fetch. */
#ifndef REPORT_PAGE_REPORT_H
#define REPORT_PAGE_REPORT_H

#include "base/text.h"
#include "store/checkpoint.h"

/* Appends the page. Without a surrogate it still shows the runs. */
Status report_page(const Checkpoint *checkpoint, const char *title, Text *page);

#endif
