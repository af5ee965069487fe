#!/bin/bash
# A run that hangs with no timeout is named, and the time left is not claimed to be 0.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

cat >solve <<'END'
#!/bin/sh
while [ "$1" = 7 ] && [ ! -e "$DALPCE_STUDY_DIR/go" ]; do sleep 0.1; done
echo "$2"
END
chmod +x solve
start 3 run study.yaml --set 'model={command: "./solve {{run}} {{a}} {{b}}"}' --set stop.runs=20
await grep -q 'run 7 is overdue' job.err
has job.err 'warning: run 7 on worker [01] has taken .*study.dalpce/work/7.1. .*model.timeout'
! grep 'overdue.*left' job.err || fail "a time left is given for a run that hangs"
exits 0 dalpce status study.dalpce
has out '^overdue +run 7 on worker [01] has taken .* folder is study.dalpce/work/7.1$'
! grep left out || fail "a time left is given for a run that hangs"
is study.dalpce run 7
is study.dalpce folder study.dalpce/work/7.1
is study.dalpce seconds_left null

touch go
ends 0
[ "$(grep -c 'warning: run 7' job.err)" = 1 ] || fail "not one warning: $(cat job.err)"
is study.dalpce ok 20
is study.dalpce overdue '[]'
