# shellcheck shell=bash
# For the tests of jobs: a study of the scripted model, and ways to watch it. Sources system.sh.
# shellcheck source=tests/support/system.sh
source "$(dirname "${BASH_SOURCE[0]}")/system.sh"
need mpirun

# mpirun otherwise waits two seconds whenever a rank ends with a status other than 0.
export OMPI_MCA_odls_base_sigkill_timeout=0
export MALLOC_PERTURB_=85 # glibc spoils freed memory
export MODEL_LOG=$WORK/started

cp "$BUILD/tests/libscripted.so" .
cat >study.yaml <<'YAML'
inputs:
  - {name: a, distribution: uniform, lower: 0, upper: 1}
  - {name: b, distribution: uniform, lower: 0, upper: 1}
outputs: [y]
model: {plugin: ./libscripted.so}
stop: {runs: 60}
YAML

# on RANKS ARGUMENTS...: dalpce, alone or under mpirun.
on() {
    local ranks=$1
    shift
    if [ "$ranks" = 1 ]; then
        timeout 120 dalpce "$@"
    else
        timeout 120 mpirun -n "$ranks" dalpce "$@"
    fi
}

# start RANKS ARGUMENTS...: the same in the background, as JOB, with its messages in job.err.
start() {
    local launcher=()
    [ "$1" = 1 ] || launcher=(mpirun -n "$1")
    shift
    "${launcher[@]}" dalpce "$@" 2>job.err </dev/null &
    JOB=$!
}
trap '[ -z "${JOB:-}" ] || kill "$JOB" 2>/dev/null || true; wait; rm -rf "$WORK"' EXIT

# ends STATUS: waits for JOB, and leaves its status in ENDING.
ends() {
    ENDING=0
    await eval "! kill -0 $JOB 2>/dev/null"
    wait "$JOB" || ENDING=$?
    JOB=
    [ "$1" = any ] || [ "$ENDING" = "$1" ] ||
        fail "the job ended with $ENDING, not $1: $(cat job.err)"
}

# await COMMAND...: until it succeeds.
await() {
    local deadline=$((SECONDS + 100))
    until "$@"; do
        ((SECONDS < deadline)) || fail "never came true: $*"$'\n'"$(cat job.err)"
        sleep 0.02
    done
}

# field DIR KEY: a value of `status --json`.
field() {
    dalpce status "$1" --json | sed -n "s/^ *\"$2\": \"\{0,1\}\([^\",]*\).*/\1/p"
}

# is DIR KEY VALUE
is() {
    [ "$(field "$1" "$2")" = "$3" ] || fail "$2 is not $3:"$'\n'"$(dalpce status "$1" --json)"
}

# holds EXPRESSION: as awk reads it.
holds() {
    awk "BEGIN { exit !($1) }" || fail "it is not so that $1"
}

# started: how many runs the model has begun.
started() {
    if [ -e "$MODEL_LOG" ]; then wc -l <"$MODEL_LOG"; else echo 0; fi
}

has_started() {
    (($(started) >= $1))
}

# design DIR: the points and results, in the order of asking.
design() {
    dalpce runs "$1" | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
                                { print $at["a"], $at["b"], $at["y"] }'
}

# fingerprint DIR: the design and the surrogate, to the last digit.
fingerprint() {
    dalpce runs "$1"
    dalpce subdomains "$1"
    awk 'BEGIN { print "a,b"; for (i = 0; i < 200; i++) print i / 199 "," (i * 37 % 200) / 199 }' |
        dalpce predict "$1" -
}
