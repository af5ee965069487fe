#!/bin/bash
# What submit writes and refuses. It needs no SLURM.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need shellcheck

cat >study.yaml <<'EOF'
model: {builtin: toy}
stop: {runs: 20}
slurm:
  nodes: 2
  tasks: 65
  time: 36h
  partition: long
  account: 'a "b" $c'
  options: [--mem-per-cpu=2G]
  setup: [module load openmpi]
  requeue: 3
EOF
exits 0 dalpce submit study.yaml --dry-run --set seed=5
for line in '--nodes=2' '--ntasks=65' '--time=36:00:00' '--partition=long' '--mem-per-cpu=2G' \
    '--account="a \"b\" '\$c\" '--signal=B:USR1@120' '--requeue'; do
    grep -qxF -- "#SBATCH $line" out || fail "no $line in: $(cat out)"
done
has out '^module load openmpi$'
has out '^run=.* --set .?seed=5'
has out '^most_requeues=3$'
shellcheck out
[ ! -e study.dalpce ] || fail "a dry run wrote something"

for time in UNLIMITED infinite 0 0:00 0-00:00:00; do
    exits 0 dalpce submit study.yaml --dry-run --set "slurm.time=$time"
    has out '^#SBATCH --time=UNLIMITED$'
done

exits 2 dalpce submit study.yaml --dry-run --set model.ranks=65
has err 'slurm.tasks is 65, but a model run takes 65 ranks'
exits 0 dalpce submit study.yaml --dry-run --set model.ranks=10
has err '4 would run no model'
exits 2 dalpce submit study.yaml --dry-run --set 'slurm={nodes: 2}'
has err 'needs slurm.tasks'
exits 0 dalpce submit study.yaml --dry-run --set 'slurm={nodes: 2}' -- --ntasks-per-node=8

exits 0 dalpce run study.yaml
exits 2 dalpce submit study.yaml --set model.builtin=front
has err 'holds runs from before a change'
