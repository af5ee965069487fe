#!/bin/bash
# jobs/calculix: an unmodified ccx, which fails to converge past the limit load.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need ccx python3 mpirun
study=$SOURCE/jobs/calculix/study.yaml

exits 0 mpirun -n 3 dalpce run "$study" --set stop.runs=40 --set 'schedule={mode: batch, size: 8}'
dalpce runs study.dalpce >runs.csv
python3 "$SOURCE/tests/support/examples.py" two_bars runs.csv 40
has runs.csv 'exit status 201.*increment size smaller than minimum'
[ "$(grep -c ',failed,' runs.csv)" = "$(find study.dalpce/work -name truss.inp | wc -l)" ] ||
    fail "the folders that were kept are not those of the failed runs"

# At this point ccx converges, to the inverted truss. That must not pass for a result.
exits 1 dalpce check "$study" \
    --set inputs.load.lower=6710.680416648312 --set inputs.load.upper=6712.680416648312 \
    --set inputs.rise.lower=0.09162101849916383 --set inputs.rise.upper=0.09362101849916383
has err 'run 1 failed'

# ccx exits with 0 when its deck is missing.
exits 1 dalpce check "$study" --set 'model.command=ccx absent'
has err 'standard output says .*\*ERROR'
has err 'files are in study.dalpce-check/work'
