#!/bin/bash
# jobs/calculix/goal.yaml: the probability that ccx's truss snaps through, against its closed form.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need ccx python3 mpirun

exits 0 mpirun -n 3 dalpce run "$SOURCE/jobs/calculix/goal.yaml" \
    --set stop.precision=0.2 --set 'schedule={mode: batch, size: 4}'
has err 'stop.precision is reached'
exits 0 dalpce stats goal.dalpce --json

# The chance that the Gumbel load passes the limit load, integrated over the rise.
python3 - <<'EOF'
import json
import math

scale = 400 * math.sqrt(6) / math.pi
location = 5000 - 0.5772156649 * scale
exact = 0
for step in range(-800, 801):
    z = step / 100
    rise = 0.1 + 0.002 * z
    limit = 2 * 210e9 * 1e-4 * (rise / math.hypot(1, rise)) ** 3 / math.sqrt(27)
    passes = -math.expm1(-math.exp((location - limit) / scale))
    exact += passes * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) / 100
with open("out", encoding="utf-8") as out:
    goal = json.load(out)["goal"]
print(exact, goal)
assert abs(goal["probability"] / exact - 1) < 0.2
assert len(goal["regions"]) == 1 and not goal["warnings"]
assert goal["importance"]["load"] > goal["importance"]["rise"] > 0.05
EOF
