#!/bin/bash
# Run directories that release 1.0 wrote still open, predict the same, and resume.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
cp -r "$SOURCE"/tests/fixtures/format-1/* .

# quietly COMMAND...: it succeeds, and warns of nothing but the runs that the model fails, and a
# fit that these few runs leave poor.
quietly() {
    exits 0 "$@"
    ! grep -v -e 'failed: exit status 3' -e '^Warning: The fit of' err | grep -i warning || fail "a warning from: $*"
}

for method in hp classic; do
    quietly dalpce status $method --json
    has out '"state": "killed"'
    quietly dalpce runs $method
    cut -d, -f1-5 out | cmp - $method-runs.csv
    has out ',failed,.*exit status 3'
    quietly dalpce stats $method/surrogate.h5

    quietly dalpce predict $method $method-runs.csv --error
    paste -d, out $method-predicted.csv | awk -F, 'NR > 1 {
        for (i = 1; i <= NF / 2; i++)
            wrong += NF != 14 || !(($i - $(i + NF / 2)) ^ 2 < 1e-20)
    } END { exit wrong || NR != 91 }' || fail "$method predicts other values than it did"

    quietly dalpce resume $method --set stop.runs=100
    quietly dalpce runs $method
    [ "$(wc -l <out)" = 101 ] || fail "$method has $(wc -l <out) lines of runs"
    head -n 91 out | cut -d, -f1-5 | cmp - $method-runs.csv
    quietly dalpce status $method --json
    has out '"state": "finished"'
done
