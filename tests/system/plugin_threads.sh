#!/bin/bash
# A plugin gets the threads that the user set, and dalpce's own algebra gets one: with the BLAS that
# dalpce was linked with, and with the OpenMP build of OpenBLAS.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
need cc nproc
[ "$(env -u OMP_NUM_THREADS nproc)" -ge 2 ] || skip "there is only one CPU"
openmp=(/usr/lib/*/openblas-openmp)
[ -e "${openmp[0]}/libopenblas.so.0" ] || skip "the OpenMP build of OpenBLAS is not installed"

cat >report.h <<'END'
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

static int number(const char *name)
{
    int (*get)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, name);
    return get ? get() : 1;
}

static void report(const char *path)
{
    FILE *file = fopen(path, "a");
    fprintf(file, "%d %d\n", number("openblas_get_num_threads"), number("omp_get_max_threads"));
    fclose(file);
}
END
cat >plugin.c <<'END'
#include "report.h"

int dalpce_model_evaluate(void *state, const double *x, double *y)
{
    report("model");
    y[0] = x[0] * x[0] + x[1];
#pragma omp parallel
    ;
    return 0;
}
END
# Reports from within the learner's thread, when that first calls pow.
cat >spy.c <<'END'
#include "report.h"

#include <unistd.h>

double pow(double x, double y)
{
    static _Thread_local int seen;
    if (!seen++ && gettid() != getpid())
        report("learner");
    return ((double (*)(double, double))dlsym(RTLD_NEXT, "pow"))(x, y);
}
END
cc -shared -fPIC -fopenmp -o plugin.so plugin.c
cc -shared -fPIC -o spy.so spy.c

# try RANKS LIBRARY
try() {
    rm -f model learner
    exits 0 mpirun -n "$1" env OPENBLAS_NUM_THREADS=2 OMP_NUM_THREADS=2 \
        "LD_PRELOAD=$WORK/spy.so $2" "ASAN_OPTIONS=${ASAN_OPTIONS:-}:verify_asan_link_order=0" \
        dalpce run study.yaml --fresh --set model.plugin=./plugin.so --set stop.runs=20
    [ "$(sort -u model)" = "2 2" ] || fail "the model had these threads: $(sort -u model)"
    [ "$1" = 1 ] || [ "$(sort -u learner)" = "1 1" ] || fail "the learner had: $(cat learner)"
}
ldd "$BUILD/dalpce" >libraries
if grep -q libopenblas libraries; then
    try 1 ''
    try 3 ''
fi
try 1 "${openmp[0]}/libopenblas.so.0"
try 3 "${openmp[0]}/libopenblas.so.0"
