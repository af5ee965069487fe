/* The files of the folder templates, and inputs/special.h, which the build turns into strings. */
#ifndef REPORT_TEMPLATES_H
#define REPORT_TEMPLATES_H

extern const char template_export_c[], template_special_h[], template_tails_c[];
extern const char template_export_py[], template_tails_py[];
extern const char template_report_css[];

#endif
