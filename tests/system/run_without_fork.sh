#!/bin/bash
# On a fabric that aborts a process that forks after MPI has started, as libfabric's EFA provider
# does through pthread_atfork unless FI_EFA_FORK_SAFE is set.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
need cc

cat >fabric.c <<'END'
#include <pthread.h>
#include <stdlib.h>

int PMPI_Init_thread(int *count, char ***words, int required, int *provided);

int MPI_Init_thread(int *count, char ***words, int required, int *provided)
{
    const int code = PMPI_Init_thread(count, words, required, provided);
    if (getenv("NO_FORK_AT_ALL") || !getenv("FI_EFA_FORK_SAFE"))
        pthread_atfork(abort, NULL, NULL);
    return code;
}
END
cat >forking.c <<'END'
#include <sys/wait.h>
#include <unistd.h>

int dalpce_model_evaluate(void *state, const double *x, double *y)
{
    if (fork() == 0)
        _exit(0);
    y[0] = x[0];
    return wait(NULL) < 0;
}
END
cc -shared -fPIC -o fabric.so fabric.c
cc -shared -fPIC -o forking.so forking.c
fabric=(env "LD_PRELOAD=$WORK/fabric.so" "ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0")

# A plugin may fork if the fabric allows that on request. If it does not, the stand-in aborts.
exits 0 "${fabric[@]}" dalpce check study.yaml --set model.plugin=./forking.so
exits 134 "${fabric[@]}" NO_FORK_AT_ALL=1 dalpce check study.yaml --set model.plugin=./forking.so

# A command needs no fork.
exits 0 mpirun -n 3 "${fabric[@]}" NO_FORK_AT_ALL=1 \
    dalpce run study.yaml --set 'model={command: "echo {{b}}; echo {{a}}"}' \
    --set stop.runs=20
is study.dalpce ok 20
