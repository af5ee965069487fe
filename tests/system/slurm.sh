#!/bin/bash
# Studies under a real SLURM, with two nodes.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/slurm.sh"

mkdir "it's \"a\" \$HOME #1 5%j"
cd "it's \"a\" \$HOME #1 5%j"
# The first $RUNS runs of each job end at once, and the others wait to be cut off.
cat >solve <<'EOF'
#!/bin/sh
cd "$DALPCE_STUDY_DIR" || exit
echo $$ >>"$TALLY"
if [ "$(grep -nx $$ "$TALLY" | cut -d: -f1)" -gt "$RUNS" ]; then
    echo $$ >>"$TALLY.waiting"
    exec sleep 600
fi
echo "$1"
EOF
chmod +x solve
cat >study.yaml <<'EOF'
inputs: [{name: a, distribution: uniform, lower: 0, upper: 1}]
outputs: [y]
model: {command: "./solve {{a}}"}
stop: {runs: 30}
slurm:
  tasks: 3
  time: 20m
  setup: ['export TALLY=tally-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}']
EOF
submit() { dalpce submit study.yaml "$@" -- --parsable 2>>submit.log; }
# warn JOB: as SLURM does near the time limit, once both workers are in a run.
warn() {
    within 120 has_lines "tally-$1-0.waiting" 2
    scancel --batch --signal=USR1 "$1"
}

requeued=$(RUNS=20 submit --out requeued)
# As from an interactive job, whose step has a binding and no MPI.
capped=$(SLURM_MPI_TYPE=none SLURM_CPU_BIND=mask_cpu:0xF00 SLURM_CPU_BIND_LIST=0xF00 \
    RUNS=20 submit --out capped --set slurm.requeue=0)
stuck=$(RUNS=0 submit --out stuck)
cancelled=$(RUNS=20 submit --out cancelled)
killed=$(RUNS=20 submit --out killed)
warn "$requeued"
warn "$capped"
warn "$stuck"
within 120 has_lines "tally-$cancelled-0.waiting" 2
scancel "$cancelled"

# A solver's session is led by the child of its worker.
within 120 has_lines "tally-$killed-0.waiting" 2
leader=$(ps -o sid= -p "$(head -n 1 "tally-$killed-0.waiting")" | xargs)
kill -KILL "$(ps -o ppid= -p "$leader" | xargs)"
within 120 job_is "$killed" PENDING
scancel "$killed"

within 120 job_is "$requeued" PENDING
exits 0 dalpce status requeued
has out '^state +stopped'
# SLURM would hold it for two minutes, and refuses its steps in the second that it was requeued.
scontrol update JobId="$requeued" StartTime=now+2
within 120 job_is "$requeued" COMPLETED
exits 0 dalpce status requeued
has out '^state +finished'
dalpce runs requeued >runs.csv
[ "$(grep -c ',ok,' runs.csv)" = 30 ] || fail "$(cat runs.csv)"
[ "$(wc -l <"tally-$requeued-1")" = 10 ] || fail "the second job did not make just the missing runs"

within 120 job_is "$capped" FAILED
has "capped/slurm-$capped.out" 'not requeued: slurm.requeue is 0'
! grep -i 'cpu.bind' "capped/slurm-$capped.out" || fail "another step's binding was used"
within 120 job_is "$stuck" FAILED
has "stuck/slurm-$stuck.out" 'not requeued: this job finished no model run'
within 120 job_is "$cancelled" CANCELLED
dalpce runs cancelled >runs.csv
[ "$(grep -c ',ok,' runs.csv) $(wc -l <runs.csv)" = "20 21" ] || fail "$(cat runs.csv)"
# No solver outlives its job. Left alone, each would stay for ten minutes.
cat ./*.waiting | while read -r id; do
    within 60 test ! -e "/proc/$id"
done

# The plain scripts carry on with what those jobs left.
plain() {
    RUNS=20 TALLY=$1 sbatch --parsable --ntasks=3 "$SOURCE/jobs/slurm/$1.sbatch" study.yaml --out "$2"
}
by_srun=$(plain srun capped)
by_mpirun=$(plain mpirun cancelled)
within 120 job_is "$by_srun" COMPLETED
within 120 job_is "$by_mpirun" COMPLETED
[ "$(cat srun mpirun | wc -l)" = 20 ] ||
    fail "the plain scripts did not make the missing runs: $(wc -l srun mpirun)"
