/* The SLURM batch script of a study. It requeues its job until the study is done. */
#ifndef CLUSTER_SLURM_BATCH_SCRIPT_H
#define CLUSTER_SLURM_BATCH_SCRIPT_H

#include "base/text.h"
#include "model/process/site.h"
#include "study/study.h"

/* All paths are absolute. */
typedef struct BatchJob {
    const Study *study;
    const char *program, *study_path, *directory;
    Strings run_options;    /* for `dalpce run` */
    Strings sbatch_options; /* given beside the script; they are only looked at */
} BatchJob;

/* Refuses a `slurm` section whose job could not run the model. */
Status batch_script_write(const BatchJob *job, Text *script);

/* The words that start dalpce on all tasks of the present job. None of them needs quotes. */
void batch_launcher_write(const MpiSite *site, Text *line);

#endif
