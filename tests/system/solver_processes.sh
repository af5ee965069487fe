#!/bin/bash
# Parallel solvers get their worker's cores, and no solver outlives a job that is killed.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/waiting.sh"
need mpirun taskset pgrep

cat >study.yaml <<'EOF'
inputs: [{name: a, distribution: uniform, lower: 0, upper: 1}]
outputs: [y]
model: {command: [./solve, "{{a}}"]}
stop: {runs: 20}
EOF
cat >solve <<'EOF'
#!/bin/sh
trap '' TERM
setsid sleep 600 &
echo $! $$ $PPID "$(taskset -pc $$ | sed 's/.* //')" >>"$DALPCE_STUDY_DIR/started"
wait
EOF
chmod +x solve

all_dead() {
    local id
    for id in $(cut -d' ' -f1-3 started | xargs); do
        ! grep -qs '^State:\s*[^Z[:space:]]' "/proc/$id/status" || return 1
    done
}

# One process, killed with its whole group.
: >started
setsid dalpce run study.yaml --out alone &>log &
job=$!
within 60 has_lines started 1
kill -KILL -- "-$job"
within 60 all_dead

# The reaper is killed instead: the run fails, and its session goes with it.
: >started
sed 's/setsid //' solve >stay && chmod +x stay
dalpce check study.yaml --set 'model.command=[./stay]' &>log &
job=$!
within 60 has_lines started 1
kill -KILL "$(cut -d' ' -f3 started)"
exits 1 wait "$job"
has log 'killed by signal 9'
all_dead || fail "a process outlived its reaper"

# Two workers of two ranks, one on the first CPU and one on the last. Then mpirun is killed.
cpus=$(taskset -pc $$ | sed 's/.* //')
first=${cpus%%[-,]*} last=${cpus##*[-,]}
: >started
run=(dalpce run study.yaml --out parallel --set model.ranks=2)
mpirun -n 1 "${run[@]}" : -n 2 taskset -c "$first" "${run[@]}" \
    : -n 2 taskset -c "$last" "${run[@]}" &>log &
job=$!
within 60 has_lines started 4
placements=$(sort -k3,3n started | cut -d' ' -f4 | xargs)
[ "$placements" = "$first $first $last $last" ] || [ "$placements" = "$last $last $first $first" ] ||
    fail "the solvers ran on the CPUs $placements"
ranks=$(pgrep -P "$job")
# shellcheck disable=SC2086
kill -KILL "$job" $ranks
within 60 all_dead
