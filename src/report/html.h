/* Text and numbers for a page. */
#ifndef REPORT_HTML_H
#define REPORT_HTML_H

#include "base/number.h"
#include "base/text.h"

/* Any bytes as plain text, fit for an element or a quoted attribute. Past `most` characters it ends
 * in an ellipsis. */
void html_text(Text *page, const char *string, size_t most);

/* A name of the user's, in a sentence or a table. */
void html_name(Text *page, const char *name);

/* " [unit]", or nothing for NULL. */
void html_unit(Text *page, const char *unit);

/* For people: so many digits, a true minus sign, and 1.5e−7 for 1.5e-07. */
NumberText html_number(double value, int digits);

/* The same for a number that is already text. */
NumberText html_tidy(NumberText number);

/* 12,345 */
NumberText html_count(size_t count);

/* 0.5%, 12% */
NumberText html_percent(double share);

#endif
