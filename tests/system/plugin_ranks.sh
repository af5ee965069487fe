#!/bin/bash
# A plugin gets its set-up and a communicator of its worker, and any of its ranks can fail a run.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/documents.sh"
need mpicc mpirun

cat >plugin.c <<'EOF'
#include <dalpce/model.h>
#include <mpi.h>
#include <stdio.h>

int dalpce_model_open(const dalpce_model_setup *s, void **state)
{
    *state = (void *)s;
    if (s->rank == 0)
        fprintf(stderr, "open %s %s %s=%s %d %s\n", s->input_names[0], s->output_names[0],
                s->option_names[0], s->option_values[0], s->ranks, s->study_directory);
    return s->size < sizeof *s || s->options != 1;
}

int dalpce_model_evaluate(void *state, const double *x, double *y)
{
    const dalpce_model_setup *s = state;
    MPI_Reduce(x, y, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_Comm_f2c(s->communicator));
    return s->rank == 1 && x[0] > 0.8 ? 42 : 0;
}

void dalpce_model_close(void *state)
{
    fprintf(stderr, "close %d\n", ((const dalpce_model_setup *)state)->rank);
}
EOF
mpicc -shared -fPIC -fvisibility=hidden -I"$SOURCE/include" -o "lib \$x.so" plugin.c
cat >study.yaml <<'EOF'
inputs: [{name: a, distribution: uniform, lower: 0, upper: 1}]
outputs: [sum]
model: {plugin: lib $x.so, ranks: 2, options: {mesh: very fine}}
stop: {runs: 30}
EOF

exits 0 mpirun -n 5 dalpce run study.yaml
[ "$(grep -cF "open a sum mesh=very fine 2 $(pwd -P)" err)" = 2 ] || fail "$(cat err)"
[ "$(grep -c 'close [01]' err)" = 4 ] || fail "$(cat err)"
dalpce runs study.dalpce >runs.csv
has runs.csv 'the model returned 42 on its rank 1'

exits 0 mpirun -n 4 dalpce check study.yaml --set model.ranks=3
has out 'sum = 1.5$'
exits 1 dalpce check study.yaml --set model.options.more=1
has err 'dalpce_model_open returned 1'

echo 'int unrelated;' | mpicc -shared -fPIC -x c -o empty.so -
exits 2 dalpce check study.yaml --set model.plugin=empty.so
has err 'exports no dalpce_model_evaluate'

example coupling.md c >product.c
cc -shared -fPIC -I"$SOURCE/include" -o product.so product.c
exits 0 dalpce check "$SOURCE/jobs/python/study.yaml" --set "model={plugin: $PWD/product.so}"
has out 'deflection = 500(\.0*[0-9])?$'
