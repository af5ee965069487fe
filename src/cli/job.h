/* What `run` and `resume` have in common: a job from the start of MPI to the closing summary. */
#ifndef CLI_JOB_H
#define CLI_JOB_H

#include "cli/cli.h"

/* What `submit` writes into the run directory. */
#define JOB_SCRIPT_NAME "job.sbatch"

/* Whether it ends in .yaml or .yml. */
bool job_is_study_name(const char *path);

/* Where a study goes without --out: NAME.dalpce in the working folder, for any/folder/NAME.yaml.
 * The caller frees it. */
Status job_default_directory(const char *study_path, char **directory);

/* With no `study_path`, the study is the one in the directory. */
Status job_run(const Arguments *arguments, const char *study_path, const char *directory);

#endif
