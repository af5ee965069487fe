/* Notices edits to the model's files, which a comparison of two studies cannot see. */
#ifndef CLI_EDITS_H
#define CLI_EDITS_H

/* Warns if the directory holds a study, and a template, input file, plugin or script of its model
 * is newer than its last job. A date proves no change, so this refuses nothing. What cannot be
 * read is passed over, since the job will report that. */
void edits_warn(const char *directory);

#endif
