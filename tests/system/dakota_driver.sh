#!/bin/bash
# Drivers that were written for Dakota: its tokens for the two files, and its way with exit statuses.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

cat >study.yaml <<'END'
inputs: [{name: a, distribution: uniform, lower: 0, upper: 5}]
outputs: [y]
model: {command: "./driver --in={PARAMETERS} {RESULTS}", protocol: dakota}
stop: {runs: 20}
END
cat >driver <<'END'
#!/bin/sh
echo "$@" >"$DALPCE_STUDY_DIR/arguments"
[ -n "$NO_RESULTS" ] || awk '$2 == "a" { print 2 * $1 }' params.in >results.out
exit "${STATUS:-0}"
END
chmod +x driver

exits 0 dalpce check study.yaml
has out 'y = 5$'
has arguments '^--in=params.in results.out$'
exits 0 dalpce check study.yaml --set 'model.command=[./driver, "{RESULTS}.log"]'
has arguments '^results.out.log params.in results.out$'
RESULTS=mine exits 0 dalpce check study.yaml --set "model.command=./driver \${RESULTS}"
has arguments '^mine params.in results.out$'

ignoring=(dalpce check study.yaml --set model.ignore_exit_status=true)
STATUS=3 exits 1 dalpce check study.yaml
has err 'exit status 3, although results.out is complete.*model.ignore_exit_status'
STATUS=3 NO_RESULTS=1 exits 1 dalpce check study.yaml
! grep ignore_exit_status err || fail "the key is suggested although there are no results"
STATUS=254 exits 0 "${ignoring[@]}"
has out 'y = 5$'
STATUS=255 exits 1 "${ignoring[@]}"
STATUS=3 NO_RESULTS=1 exits 1 "${ignoring[@]}"
