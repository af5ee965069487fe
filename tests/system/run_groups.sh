#!/bin/bash
# Workers of several ranks, and the learner's work on the ranks that are free.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

# Two workers of two ranks, and one rank over. A failure on a worker's last rank fails the run.
MODEL_FAULT=fail MODEL_FROM=0.85 MODEL_SLEEP=0.002 exits 0 on 6 run study.yaml --set model.ranks=2
has err 'warning: no worker of 2 ranks has room for 1 of the 6 ranks; 5 or 7'
has err 'returned 7 on its rank 1'
is study.dalpce workers 2
holds "$(grep -c ' 2$' started) == 60 && $(started) == 60"
holds "$(field study.dalpce failed) == $(awk '$1 >= 0.85' started | wc -l)"
design study.dalpce | awk '$1 < 0.85 && ($3 - sin(3 * $1) * exp($2) - ($1 + 0.3 * $2 > 0.7)) ^ 2 > 1e-24' >wrong
[ ! -s wrong ] || fail "results belong to other points: $(cat wrong)"

exits 0 on 1 run study.yaml --out alone --set model.ranks=2
has err 'warning: model.ranks is 2, but this job has one rank'

# As under the launcher of another MPI.
PMI_SIZE=5 PMI_RANK=0 exits 0 on 1 resume alone
has err 'warning: 5 processes were started, but MPI has not joined them'

exits 0 timeout 200 mpirun -n 4 "$BUILD/tests/shared_work"
has out '^[1-9][0-9]* tasks and 1 solves on other ranks$'
