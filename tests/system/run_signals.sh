#!/bin/bash
# Signals and the job's time limit stop a job with status 75; runs that were cut off do not fail.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

# stuck RANKS DIR: a job that has made some runs, and whose workers are all inside the model.
stuck() {
    local workers=$(($1 > 1 ? $1 - 1 : 1))
    rm -f started gate
    MODEL_SLEEP=0.005 MODEL_HANG=gate start "$1" run study.yaml --out "$2" --set stop.runs=100000
    await has_started 30
    touch gate
    await eval "[ \$(field $2 running) = $workers ] &&
                [ \$((\$(field $2 ok) + $workers)) = \$(started) ] && sleep 0.1 &&
                [ \$((\$(field $2 ok) + $workers)) = \$(started) ]"
}

# recovers DIR: the runs that were cut off are made again, and no others.
recovers() {
    local total
    total=$(started)
    is "$1" state stopped
    is "$1" failed 0
    exits 0 dalpce stats "$1"
    local cut_off=$((total - $(field "$1" ok)))
    exits 0 on 1 resume "$1" --set "stop.runs=$((total + 20))"
    holds "$(cut -d' ' -f1,2 started | sort | uniq -d | wc -l) == $cut_off && $cut_off > 0"
}

for signal in INT TERM; do
    stuck 1 "$signal"
    kill "-$signal" "$JOB"
    ends 75
    has job.err "SIG$signal"
    recovers "$signal"
done

stuck 3 USR1
kill -USR1 "$JOB"
ends 75
has job.err '^Stopped early: SIGUSR1 arrived'
has job.err '^Next: dalpce resume USR1$'
recovers USR1

# A command is cut off even if only the coordinator knows that the time is up. This squeue says
# that the job, one of an array, has LEFT seconds left, which must be enough to start a solver.
mkdir bin
cat >bin/squeue <<'SH'
#!/bin/sh
[ "$SLURM_TIME_FORMAT $*" = "%s -h -j42 -o %A %e" ] || exit 1
printf '%s\n' "421 1" "42 $(($(date +%s) + LEFT))" "43 1"
SH
chmod +x bin/squeue
sed "s|^model.*|model: {command: 'echo \$\$ >>$WORK/pids; exec sleep 600'}|" study.yaml >slow.yaml
for left in 3 12 48; do
    exits 75 mpirun -n 3 env PATH="$WORK/bin:$PATH" SLURM_JOB_ID=42 LEFT=$left dalpce run slow.yaml
    has err '^Stopped early: the job is near its time limit'
    [ ! -s pids ] || break
done
is slow.dalpce failed 0
is slow.dalpce slurm_job 42
while read -r pid; do
    ! kill -0 "$pid" 2>/dev/null || fail "a solver outlived the job"
done <pids

# With no squeue that answers, the environment tells.
printf '#!/bin/sh\nexit 1\n' >bin/squeue
MODEL_SLEEP=0.01 exits 75 env PATH="$WORK/bin:$PATH" SLURM_JOB_ID=42 \
    SLURM_JOB_END_TIME=$(($(date +%s) + 2)) dalpce run study.yaml --set stop.runs=100000
has err 'near its time limit'
