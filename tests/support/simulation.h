/* A discrete-event simulation of a job: the real scheduler and learner, in simulated time. */
#ifndef TESTS_SIMULATION_H
#define TESTS_SIMULATION_H

#include "cluster/schedule/scheduler.h"
#include "support/trial.h"

typedef struct Simulation {
    Problem problem;
    LearnerSettings settings;
    Schedule schedule;
    size_t workers;
    double run_seconds, spread; /* the mean of a lognormal length, and its log_std */
    double refit_seconds; /* of a step that changes the fit; 0 measures every step's CPU time */
} Simulation;

typedef struct Simulated {
    size_t runs;
    size_t most_waiting; /* points that had been asked for, and had no worker */
    double busy_share;   /* until the last run starts */
    double seconds, thinking, longest_step;
    Learner *learner; /* the caller frees it */
} Simulated;

Status simulate(const Simulation *simulation, Simulated *outcome);

#endif
