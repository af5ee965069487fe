#!/bin/bash
# jobs/glulam against beam theory, where the tip moves by F L³ / (3 E I). Shear adds under 1%.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need ccx python3

exits 0 dalpce run "$SOURCE/jobs/glulam/study.yaml" --set stop.runs=40
dalpce runs study.dalpce >runs.csv
dalpce stats study.dalpce --json >stats.json
python3 - <<'EOF' || fail "$(cat runs.csv stats.json)"
import csv, json
modulus = {"spruce": 11000, "beech": 15000, "poplar": 8500}
def tip(plies, wood, ply, load):
    return 4 * load * 3000**3 / (modulus[wood] * 120 * (plies * ply) ** 3)
runs = list(csv.DictReader(open("runs.csv")))
assert len(runs) == 40 and {run["wood"] for run in runs} == set(modulus)
for run in runs:
    expected = tip(int(run["plies"]), run["wood"], float(run["ply"]), float(run["load"]))
    assert 0 < float(run["deflection"]) / expected - 1 < 0.01, run
mean = sum(weight * tip(plies, wood, 40, 3000) / 25
           for plies in range(5, 10) for wood, weight in zip(modulus, (3, 1, 1)))
found = json.load(open("stats.json"))["outputs"]["deflection"]
assert 0 < found["mean"] / mean - 1 < 0.02 and found["unit"] == "mm"
EOF
