#!/bin/bash
# check --cluster passes a sound job, and finds each kind of fault.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
source "$SOURCE/tests/support/lockless.sh"
need unshare taskset
unshare --mount true || skip "a private mount needs root"
check=(dalpce check --cluster)

exits 0 mpirun -n 5 "${check[@]}" --set model.ranks=2
for line in 'ranks +5 on 1 host' 'workers +2, of 2 ranks' directory locks 'solver .* by mpirun' cores; do
    has out "^ok +$line"
done
! compgen -G 'dalpce-check*' || fail "its folder is left behind"

LD_PRELOAD=$WORK/lockless.so exits 0 mpirun -n 2 "${check[@]}" study.yaml
has out "^note +locks .* does not see"
[ "$(started)" = 0 ] || fail "the model was run"

# The last rank has a folder of its own under the same name, as with a node's own disk.
mkdir local
exits 1 mpirun -n 2 "${check[@]}" --out local/study.dalpce \
    : -n 1 unshare --mount sh -c "mount -t tmpfs none local && exec ${check[*]}"
has out '^PROBLEM +directory +rank 2 on .*/local$'
has out 'all nodes share'

exits 1 mpirun -n 3 "${check[@]}" --set 'model.launcher=[sh, -c, "echo no such plugin >&2; exit 1"]'
has out '^PROBLEM +solver +2 of 2 workers'
has out '^ +no such plugin$'

cpus=$(taskset -pc $$ | sed 's/.* //')
SLURM_CPUS_PER_TASK=2 exits 1 mpirun -n 2 taskset -c "${cpus%%[-,]*}" "${check[@]}"
has out '^PROBLEM +cores .* gets 1, but --cpus-per-task is 2'
OMP_NUM_THREADS=1 exits 0 mpirun -n 3 taskset -c "${cpus%%[-,]*}" "${check[@]}"
has out '^note +cores .* 2 ranks of the model share 1'

PMI_SIZE=4 PMI_RANK=0 exits 1 "${check[@]}"
has out '^PROBLEM +ranks +4 processes were started, but each is alone'
