#!/bin/bash
# A point where the model kills the job fails after a few resumes. No other point is blamed.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"
ulimit -c 0
export ASAN_OPTIONS=${ASAN_OPTIONS:-}:handle_segv=0

options=(--set stop.runs=40 --set method.name=classic)
exits 0 on 1 run study.yaml --out sound "${options[@]}"
deadly=$(sed -n '4s/ .*//p' started)

# survives FAULT RANKS JOBS PATTERN [OPTION...]
survives() {
    local jobs=1
    until MODEL_FAULT=$1 MODEL_FROM=$deadly MODEL_TO=$deadly MODEL_SLEEP=0.002 \
        on "$2" run study.yaml --out "$1" "${options[@]}" "${@:5}" 2>err; do
        ((++jobs <= $3)) || fail "$1 still kills the job: $(cat err)"
    done
    holds "$jobs == $3"
    is "$1" ok 39
    is "$1" failed 1
    exits 0 dalpce status "$1"
    has out "$4"
    ! compgen -G "$1/crash-*" >/dev/null || fail "a note of the crash is left"
}

survives segv 1 3 'ending the job here, by SIGSEGV'
survives exit 1 3 'by a call of exit'
survives abort 4 3 'by SIGABRT' --set schedule.mode=batch --set schedule.size=9
survives mpi_abort 3 3 'by a call of MPI_Abort' --set model.ranks=2
survives kill 1 4 'keeps dying here, of signal 9'

# The same point is under way at every one of these kills, and it is not its fault.
touch gate
for kills in 1 2 3 4 5; do
    rm -f started
    MODEL_HANG=gate start 1 run study.yaml --out victim "${options[@]}"
    await has_started 1
    kill -KILL "$JOB"
    ends any 2>/dev/null
    is victim state killed
    is victim jobs "$kills"
done
exits 0 on 1 resume victim
is victim ok 40
