#!/bin/bash
# Exported C and Python give what `predict` gives.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"
need cc
need_python numpy

check() {
    local name=$1
    shift
    [ -d "$name" ] || "$BUILD/tests/make_specimen" "$name" "$@"
    "$PYTHON" "$SOURCE/tests/support/check_export.py" "$name"
}

# Twenty inputs hold every distribution, whole and truncated.
check natural inputs=20 correlated=1 leaves=4 degree=1 fronts=0.3
check unit inputs=20 unit=1 leaves=4 degree=1 held=0.3
check odd inputs=4 outputs=2 odd=1 unit=1 correlated=1 leaves=20 degree=3 fronts=0.4 held=0.3
check steep inputs=1 leaves=3 degree=30
check flat inputs=2 leaves=1 degree=0
check kernel inputs=4 outputs=2 leaves=8 fronts=0.3 held=0.3 logs=0.5 kernel=20

# A real study, with shapes that are hard for the special functions, and every family correlated.
cat >study.yaml <<'EOF'
inputs:
  - {name: a, distribution: gamma, mean: 100, std: 3}
  - {name: b, distribution: gamma, shape: 0.3, scale: 2}
  - {name: c, distribution: beta, alpha: 150, beta: 40, lower: 0, upper: 1}
  - {name: d, distribution: beta, alpha: 0.4, beta: 0.6, lower: -1, upper: 1}
  - {name: e, distribution: weibull, shape: 12, scale: 3, lower: 2.5}
  - {name: f, distribution: triangular, lower: 0, mode: 0, upper: 1}
  - {name: g, distribution: normal, mean: 0, std: 1, lower: 3}
  - {name: h, distribution: gumbel, mean: 5, std: 1, upper: 7}
correlation: [[a, b, 0.2], [c, d, -0.2], [e, f, 0.2], [g, h, 0.2]]
outputs: [y]
model:
  command: awk 'BEGIN { print {{a}} / 9 + {{b}} + 9 * {{c}} * ({{d}}) + {{e}} + {{f}} * {{g}} + {{h}} }'
method: {name: classic, degree: 1}
stop: {runs: 40}
EOF
exits 0 dalpce run study.yaml --out real
check real

# The manual's examples. At 100 kN the truss stands, and at 700 kN it has snapped through.
echo '{model: {builtin: truss}, stop: {runs: 80}}' >truss.yaml
exits 0 dalpce run truss.yaml --out truss.dalpce
example results.md sh 'dalpce stats' >commands.sh
exits 0 bash -e commands.sh
example results.md c >main.c
example results.md sh 'cc main.c' >build.sh
exits 0 bash -e build.sh
near "$(cut -d = -f 2 out | tr -d ' ')" 0.98 0.2
example results.md python >main.py
exits 0 "$PYTHON" main.py
near "$(tail -n 1 out | tr -d '[]' | awk '{ print $2 }')" -1.1 0.2

exits 2 dalpce export flat
has err 'to c or --to python'
exits 2 dalpce export flat --to fortran
exits 2 dalpce export flat --to c --name 'a(){}b'
has err 'no name in C'
[ ! -s out ] || fail "source was written despite a bad name"
exits 2 dalpce export nowhere --to c
