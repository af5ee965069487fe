#!/bin/bash
# A study with a goal, as a user drives it: errors, resuming, batches, and each way to read it.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need python3 mpirun awk

# P(stress > 620) is the normal tail at 120 / hypot(24, 32) = 3, which is 1.3499e-3.
cat >study.yaml <<'EOF'
inputs:
  - {name: dead, distribution: normal, mean: 200, std: 24}
  - {name: live, distribution: normal, mean: 300, std: 32}
outputs: [stress, sway]
model:
  command: awk 'BEGIN {printf "%.15g %.15g\n", {{dead}} + {{live}}, {{live}} / 100}'
stop: {runs: 12}
schedule: {mode: batch, size: 4}
EOF
aim=(--set 'goal={output: stress, above: 620}' --set 'stop={runs: 80, precision: 0.05}')

holds() {
    python3 -c "import json, sys; goal = json.load(open('out'))['goal']; assert $1, goal"
}

refuses() {
    exits 2 dalpce run study.yaml --set "$1" --set "${3:-seed=1}"
    has err "$2"
}

refuses 'goal={above: 1}' 'goal: it names no output'
refuses 'goal={output: stres, above: 1}' "unknown output 'stres'.*stress"
refuses 'goal={output: stress}' 'it has no threshold'
refuses 'goal=[{on_failed_run: event}]' 'it has no threshold'
refuses 'goal={output: stress, above: .inf}' 'goal.above: '
refuses 'goal={output: stress, above: 1}' 'classic cannot aim' method=classic
refuses 'goal={output: stress, above: 1}' 'nothing ends a study with a goal' 'stop={error: 0.01}'
refuses 'stop.precision=0.05' "has no 'goal'"
refuses 'stop.precision=5' 'such as 0.05 for 5%'

# A goal is added to a study that has runs, and they are kept.
exits 0 dalpce run study.yaml
exits 0 dalpce stats study.dalpce --json
holds 'goal is None'
dalpce runs study.dalpce >before.csv
exits 0 dalpce resume study.dalpce "${aim[@]}"
has err 'stop.precision is reached'
has err 'probability 1.3[0-9]e-03 \[1'
dalpce runs study.dalpce >after.csv
head -n 13 after.csv | cmp - before.csv
exits 0 dalpce status study.dalpce
has out '^beta +3.00 '
exits 0 dalpce stats study.dalpce --json
holds 'abs(goal["probability"] / 1.3499e-3 - 1) < 0.02 and not goal["warnings"]'
holds 'abs(goal["regions"][0]["point"]["live"] - 376.8) < 1'
holds 'abs(goal["importance"]["dead"] - 0.36) < 0.03'
exits 0 dalpce report study.dalpce
has study.dalpce/report.html 'Limit surface.*'
has study.dalpce/report.html 'Probability against runs'

# Four modes that are alike in a and b. The runs lie on the limit surface, and a fit to them alone
# favours one input, so each interval must hold the Shapley effect of 1/2.
cat >modes.yaml <<'EOF'
inputs:
  - {name: a, distribution: normal, mean: 0, std: 1}
  - {name: b, distribution: normal, mean: 0, std: 1}
outputs: [g]
model:
  command: >-
    awk 'BEGIN { d = {{a}} - ({{b}}); s = {{a}} + ({{b}}); p = 3 + 0.1 * d * d - sqrt(s * s / 2);
    q = sqrt(18) - sqrt(d * d); printf "%.17g\n", p < q ? p : q }'
goal: {output: g, below: 0}
stop: {runs: 50}
schedule: {size: 2}
EOF
exits 0 dalpce run modes.yaml
exits 0 dalpce stats modes.dalpce --json
python3 -c "
import json
for low, high in json.load(open('out'))['outputs']['g']['interval']['shapley'].values():
    assert low < 0.5 < high and high - low > 0.4, (low, high)"

# Either of two outputs may fail; sway > 3.96 is the tail at 3 too, on the far side.
exits 0 dalpce resume study.dalpce \
    --set 'goal=[{output: stress, below: 380}, {output: sway, above: 3.96}]'
exits 0 dalpce stats study.dalpce --json
holds 'abs(goal["probability"] / 2.6998e-3 - 1) < 0.02 and len(goal["regions"]) == 2'

exits 0 dalpce resume study.dalpce --set 'goal={output: stress, above: 6200}' --set stop.runs=200 \
    --set schedule.size=16
has err 'probability below 1e-10'
has err 'The event was not found'
exits 0 dalpce stats study.dalpce --json
holds 'goal["probability"] is None and goal["interval"] == [0, 1e-10]'

# Batches are the same to the bit on any number of ranks, and across a stop.
cp study.yaml other.yaml
exits 0 dalpce run study.yaml --fresh "${aim[@]}"
exits 0 mpirun -n 3 dalpce run other.yaml "${aim[@]}" --set stop.runs=12
has err 'search for other regions of the event is not complete'
exits 0 mpirun -n 2 dalpce resume other.dalpce --set stop.runs=80
for name in study other; do
    dalpce runs $name.dalpce | cut -d, -f1-5 | sort >$name.csv
done
cmp study.csv other.csv
