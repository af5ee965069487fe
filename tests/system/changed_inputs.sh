#!/bin/bash
# Other distributions for a study that has runs: `stats --set`, and --accept-change.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need_python json

# supposing OVERRIDE... -- CLAIM...: each is true of `stats`, where s is the JSON and y the output.
supposing() {
    local sets=()
    while [ "$1" != -- ]; do
        sets+=(--set "$1")
        shift
    done
    exits 0 dalpce stats "$directory" --json "${sets[@]}"
    "$PYTHON" - "${@:2}" <<'EOF' || fail "$(tr -d " \n" <out)"
import json, sys
s = json.load(open("out", encoding="utf-8"))
y = s["outputs"]["y"]
warned = " ".join(y["warnings"])
def near(got, expected, tolerance=1e-6):
    return abs(got - expected) <= tolerance
for claim in sys.argv[1:]:
    assert eval(claim), claim
EOF
}

cat >study.yaml <<'EOF'
inputs:
  - {name: E, distribution: normal, mean: 10, cov: 0.1}
  - {name: a, distribution: uniform, lower: 0, upper: 1}
  - {name: wood, distribution: choice, values: [oak, ash, elm]}
define: {g: 2}
outputs: [y]
model:
  command: echo >>CALLS; awk 'BEGIN { printf "%.17g\n", {{E}} ^ 2 + {{g}} * {{a}} + 5 * ("{{wood}}" == "ash") }'
stop: {runs: 40}
EOF
sed -i "s|CALLS|$WORK/calls|" study.yaml
exits 0 dalpce run study.yaml --out smooth
before=$(cksum smooth/*.h5 smooth/runs.journal)

# E y = mean² + std² + 2 E a + 5 P(ash), and Var E² = 4 mean² std² + 2 std⁴.
directory=smooth
supposing inputs.E.std=0.5 -- 'near(y["mean"], 100.25 + 1 + 5 / 3)' \
    'near(y["variance"], 100.125 + 1 / 3 + 50 / 9)' 'not warned'
supposing inputs.a.lower=0.49 inputs.a.upper=0.5 'inputs.wood.values=[ash]' -- \
    'near(y["mean"], 101 + 0.99 + 5)' 'near(y["sobol_total"]["wood"], 0)'
supposing 'inputs.wood={name: wood, distribution: choice, values: [elm, ash], weights: [1, 3]}' -- \
    'near(y["mean"], 102 + 3.75)'
supposing inputs.E.mean=15 -- 'near(y["mean"], 227.25 + 1 + 5 / 3, 0.1)' '"E above" in warned' \
    'y["interval"]["mean"][1] - y["interval"]["mean"][0] > 10'
supposing inputs.a.upper=1.07 -- '" a " in warned'

# In another chart the runs are fitted anew. A correlation moves no mean here.
supposing inputs.E.distribution=lognormal 'correlation=[[E, a, 0.3]]' -- \
    'near(y["mean"], 102 + 5 / 3, 0.2)' 'y["sobol_first"]["E"] is None'
has err 'fitted anew'

exits 2 dalpce stats smooth --set 'inputs.wood.values=[oak, teak]'
has err "no run has had 'teak'"
exits 2 dalpce stats smooth --set define.g=3
has err 'only .inputs. and .correlation.'
exits 2 dalpce stats smooth --set inputs.E.std=-1
[ "$(cksum smooth/*.h5 smooth/runs.journal) $(wc -l <calls)" = "$before 40" ] || fail "stats changed the study"

# A jump stays where it is. The model is 1 past 0.6, and else 0.
cat >jump.yaml <<'EOF'
inputs: [{name: x, distribution: uniform, lower: 0, upper: 1}]
outputs: [y]
model: {command: "awk 'BEGIN { print ({{x}} > 0.6) }'"}
stop: {runs: 50}
EOF
exits 0 dalpce run jump.yaml --out jump
directory=jump
supposing inputs.x.lower=0.5 -- 'near(y["mean"], 0.8, 2e-3)' 'not warned'
supposing inputs.x.lower=0.7 -- 'near(y["mean"], 1)' 'y["subdomains"] == 1'

# runs_of CONDITION: how many runs of `smooth` meet it.
runs_of() {
    dalpce runs smooth | awk -F, "NR > 1 && ($1)" | wc -l
}

# A wider distribution keeps every run, and only the new ones cost anything.
exits 2 dalpce resume smooth --set inputs.E.std=2 --set stop.runs=50
has err 'inputs.E.std was 1, and is now 2'
has err --accept-change
dalpce runs smooth | cut -d, -f1-5 >first.csv
exits 0 dalpce resume smooth --set inputs.E.std=2 --set stop.runs=50 --accept-change
has err 'keeping 40 of the 40 runs'
[ "$(wc -l <calls)" = 50 ] || fail "$(wc -l <calls) calls of the model"
dalpce runs smooth | head -n 41 | cut -d, -f1-5 | cmp - first.csv
directory=smooth
supposing -- 'near(y["mean"], 104 + 1 + 5 / 3, 1e-4)'
rm smooth/*.h5
[ "$(runs_of 1)" = 50 ] || fail "the journal alone does not hold the runs"
exits 0 dalpce resume smooth

# Texts go by name, and runs out of range stay in the earlier directory.
# shellcheck disable=SC2016 # for awk
kept=$(runs_of '$2 <= 0.8 && $3 != "oak"')
exits 0 dalpce resume smooth --accept-change --set inputs.a.upper=0.8 --set 'inputs.wood.values=[ash, teak, elm]'
has err "keeping $kept of the 50 runs"
[ "$(dalpce runs smooth.old-2 | wc -l)" = 51 ] || fail "the earlier runs are gone"
supposing -- 'near(y["mean"], 104 + 0.8 + 5 / 3, 1e-4)'

# A constant that now varies had its value in every run. The way back keeps just those runs, and an
# input that never had the constant's value keeps none.
sed -e 's/cov: 0.1/std: 2/; s/upper: 1}/upper: 0.8}/; s/oak, ash, elm/ash, teak, elm/; s/runs: 40/runs: 70/' study.yaml >fixed.yaml
sed 's/^define.*/  - {name: g, distribution: integer, lower: 1, upper: 3}/' fixed.yaml >varied.yaml
exits 0 dalpce run varied.yaml --out smooth --accept-change
has err 'keeping 50 of the 50 runs'
# shellcheck disable=SC2016 # for awk
kept=$(runs_of '$4 == 2')
[ "$kept" -lt 70 ] || fail "g did not vary"
exits 0 dalpce run fixed.yaml --out smooth --accept-change
has err "keeping $kept of the 70 runs"
supposing -- 'near(y["mean"], 104 + 0.8 + 5 / 3, 1e-4)'
sed '/name: a,/d; s/{g: 2}/{g: 2, a: 0.25}/' fixed.yaml >held.yaml
exits 2 dalpce run held.yaml --out smooth --accept-change
has err 'none of its 70 runs'
