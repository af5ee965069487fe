#!/bin/bash
# On a file system with no locks, such as Lustre without `flock`, a job is still known to be alive,
# and known to be dead as soon as it is. Its checkpoints are read without a lock.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
source "$SOURCE/tests/support/lockless.sh"

export LD_PRELOAD=$WORK/lockless.so
# With this, a later HDF5 insists on its lock as 1.10.2 to 1.10.6 always do.
export HDF5_USE_FILE_LOCKING=TRUE

touch gate
MODEL_HANG=gate start 1 run study.yaml
await has_started 1
is study.dalpce state running
exits 2 on 1 resume study.dalpce
has err 'checking that the job there has ended'
has err 'in use by another job'
kill -KILL "$JOB"
ends any 2>/dev/null
is study.dalpce state killed
exits 0 on 1 resume study.dalpce
is study.dalpce ok 60
exits 0 dalpce stats study.dalpce
! grep damaged err || fail "a sound checkpoint is called damaged"
[ ! -e study.dalpce/surrogate.damaged.h5 ] || fail "a sound checkpoint was put aside"
