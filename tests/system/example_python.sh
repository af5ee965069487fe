#!/bin/bash
# jobs/python, checked, run on two workers, and resumed on one.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need python3 mpirun

exits 0 dalpce check "$SOURCE/jobs/python/study.yaml"
has out '^load +normal +5000 +800 +-inf +inf +5000$'
has out '^depth +uniform +0.1 +0.0057735 +0.09 +0.11 +0.1$'
has out 'deflection = 0.0152380952' # 4 P L³ / (E b h³); check moves the medians in the tenth digit
[ "$(ls)" = $'err\nout' ] || fail "check left files behind: $(ls)"

exits 0 mpirun -n 3 dalpce run "$SOURCE/jobs/python/study.yaml" --set stop.runs=36
exits 0 dalpce resume study.dalpce --set stop.runs=40
dalpce runs study.dalpce >runs.csv
python3 "$SOURCE/tests/support/examples.py" cantilever runs.csv 40
