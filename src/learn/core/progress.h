/* How far a learner has come. */
#ifndef LEARN_CORE_PROGRESS_H
#define LEARN_CORE_PROGRESS_H

#include <stddef.h>

/* As of the last fit; over several outputs, the worst. */
typedef struct LearnerProgress {
    size_t ok, failed, pending; /* always current */
    size_t iterations, subdomains;
    double error;                       /* the estimate of ε; infinite until it can be trusted */
    double smallest_mass, largest_mass; /* of a subdomain */
} LearnerProgress;

#endif
