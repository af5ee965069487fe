#!/bin/bash
# Discrete, measured and shifted inputs, from the study file to the tables, statistics and exports.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need cc
need_python numpy

# holds EXPRESSION...: each is true of the JSON in `out`, whose first output is y.
holds() {
    "$PYTHON" - "$@" <<'EOF' || fail "$(cat out)"
import json, sys
y = next(iter(json.load(open("out", encoding="utf-8"))["outputs"].values()))
for claim in sys.argv[1:]:
    assert eval(claim), claim
EOF
}

# As a German spreadsheet saves it. The mean is 2.5, with an empty cell left out.
printf '\xef\xbb\xbfTensile tests\r\nNo;Fy [MPa]\r\n1;2,0\r\n2;3,5\r\n3;\r\n4;1,5\r\n5;3,0\r\n' >tests.csv
cat >model.sh <<'EOF'
case $1 in steel) k=7 ;; "cast iron") k=1 ;; "\$(it's); \"x\"") k=4 ;; *) exit 9 ;; esac
[[ $2 =~ ^0[2-8]$ ]] || exit 8
awk "BEGIN { printf \"%.17g\n\", $k * ${2#0} + $3 + $4 + 100 * $5 }"
EOF
cat >mixed.yaml <<'EOF'
inputs:
  - {name: material, distribution: choice, values: [steel, cast iron, "$(it's); \"x\""], weights: [2, 1, 1]}
  - {name: n, distribution: integer, lower: 2, upper: 8}
  - {name: fy, distribution: empirical, file: tests.csv, unit: MPa}
  - {name: life, distribution: lognormal, mean: 12, cov: 0.05, shift: 10}
  - {name: gauge, distribution: choice, values: [0.05, 0.01, 0.03]}
outputs: [{name: y, unit: kN/m²}]
model:
  command: test {{material}} = "{{material}}" -a {{material}} = '{{material}}' && bash model.sh {{material}} {{n:%02d}} {{fy}} {{life}} {{gauge}}
  files: model.sh
stop: {runs: 80}
EOF
exits 0 dalpce check mixed.yaml
has out '^material .*steel \(50%\), cast iron \(25%\)'
has out '^fy \[MPa\] +empirical +2\.5 '
has out '^life +lognormal +12 +0\.6 +10 '
has out '^  y = .* kN/m²$'
exits 0 dalpce run mixed.yaml --out mixed
rm tests.csv
exits 0 dalpce resume mixed --set stop.runs=90

# E y = E k E n + 2.5 + 12 + 3, and Var kn = E k² E n² - (E k E n)² = 269.6875.
exits 0 dalpce stats mixed --json
holds 'abs(y["mean"] - (4.75 * 5 + 17.5)) < 0.01' 'y["unit"] == "kN/m²"' \
    'abs(y["variance"] - (269.6875 + 0.5104 + 0.36 + 8 / 3)) < 0.5' \
    'abs(y["sobol_second"]["material"]["n"] * y["variance"] - 6.1875 * 4) < 0.5'
exits 0 dalpce stats mixed
has out '^y \[kN/m²\]: '
exits 0 dalpce report mixed
has mixed/report.html 'cast iron'
has mixed/report.html 'y \[kN/m²\]'
has mixed/report.html 'fy \[MPa\]'

# The table of the runs has the texts, and reads back.
dalpce runs mixed >runs.csv
[ "$(grep -c ',ok,model,' runs.csv)" = 90 ] || fail "runs failed: $(cat runs.csv)"
has runs.csv '^cast iron,[2-8],'
exits 0 dalpce validate mixed runs.csv --json
holds 'y["points"] == 90 and y["error"] < 1e-4'
exits 0 dalpce subdomains mixed
has out ',steel,'
exits 0 dalpce predict mixed - <<<$'n;material;fy;life;gauge\n3;STEEL;2,5;12;0,01\n3,4;steel;2,5;12;0,01'
has err 'n = 3.4, not one of its values'
[ "$(tail -n 2 out | cut -d, -f6 | uniq | xargs printf %.1f)" = 36.5 ] || fail "$(cat out)"
exits 0 dalpce predict mixed - <<<'"cast iron" 3 2.5 12 0.01'
has out '^cast iron,3,2.5,12,0.01,1[78]\.'
exits 2 dalpce predict mixed - <<<$'material,n,fy,life,gauge\nbrass,3,2.5,12,0.01'
has err "input:2: material is 'brass', which is none of its values: steel, cast iron"

# Both exports agree with `predict`, between the values too.
cat >exports.py <<'EOF'
import csv, ctypes, subprocess, sys
import numpy as np
directory = sys.argv[1]
def dalpce(*words):
    return subprocess.run(["dalpce", *words], check=True, capture_output=True, text=True).stdout
module = {}
exec(dalpce("export", directory, "--to", "python"), module)
open("s.c", "w").write(dalpce("export", directory, "--to", "c"))
subprocess.run("cc -std=c99 -pedantic -Wall -Wextra -Werror -shared -fPIC s.c -o s.so -lm".split(), check=True)
texts = module["VALUES"]
rows = [row[: len(texts)] for row in csv.reader(dalpce("runs", directory).splitlines())][1:]
rows = [[v if t else float(v) * (1 + i % 5 / 9) for v, t in zip(row, texts)] for i, row in enumerate(rows)]
with open("points.csv", "w", newline="") as file:
    csv.writer(file).writerows([module["INPUTS"], *rows])
expected = np.array([float(row[-1]) for row in list(csv.reader(dalpce("predict", directory, "points.csv").splitlines()))[1:]])
x, y = np.array([[t.index(v) if t else v for v, t in zip(row, texts)] for row in rows], dtype=float), np.zeros(len(rows))
for i in range(len(x)):
    ctypes.CDLL("./s.so").surrogate_predict(ctypes.c_void_p(x[i].ctypes.data), ctypes.c_void_p(y[i:].ctypes.data))
for got in y, module["predict"](rows)[:, 0], module["predict"](x)[:, 0]:
    assert np.abs(got - expected).max() < 1e-11 * np.abs(expected).max()
EOF
exits 0 "$PYTHON" exports.py mixed

# Measured and shifted inputs may be correlated, and the published methods take them.
cat >measured.yaml <<'EOF'
inputs:
  - {name: a, distribution: empirical, values: [3, 1, 4, 1, 5, 9, 2, 6]}
  - {name: b, distribution: weibull, shape: 2, scale: 1, shift: -3}
  - {name: c, distribution: lognormal, log_mean: 0, log_std: 0.3, shift: 4, upper: 7}
  - {name: d, distribution: empirical, values: [0, 1, 3], levels: [0, 0.8, 1]}
correlation: [[a, b, 0.5]]
outputs: y
model: {command: "awk 'BEGIN { print {{a}} + ({{b}}) + {{c}} * {{d}} }'"}
method: {name: classic, degree: 1}
stop: {runs: 30}
EOF
exits 0 dalpce run measured.yaml --out measured
exits 0 "$PYTHON" exports.py measured

# With fewer points than the budget, each is run once, and the answers are exact.
cat >few.yaml <<'EOF'
inputs:
  - {name: n, distribution: integer, lower: 1, upper: 3}
  - {name: side, distribution: choice, values: [left, right]}
outputs: y
model: {command: "echo $(({{n}} * {{n}} * 7 % 5 + 10 * {{side:%d}}))"}
stop: {runs: 50}
EOF
exits 0 dalpce run few.yaml --out few
[ "$(dalpce runs few | cut -d, -f1,2 | sort -u | wc -l) $(dalpce runs few | wc -l)" = '7 7' ] || fail "$(dalpce runs few)"
exits 0 dalpce stats few --json --above 12.5
holds 'abs(y["mean"] - 23 / 3) < 1e-12 and abs(y["probability"] - 1 / 3) < 1e-12 and y["error"] == 0'

printf 'test,n\n1,2\n2,3\n3,7\nTotal,12\n' >total.csv
exits 0 dalpce check few.yaml --set 'inputs.n={name: n, distribution: empirical, file: total.csv}' --set model=
has err 'the sum of the others'

# refused PATTERN OVERRIDE...
refused() {
    local pattern=$1
    shift
    exits 2 dalpce check few.yaml "${@/#/--set=}"
    has err "$pattern"
}
refused 'classic cannot take the discrete input n' method=classic
refused 'only continuous inputs can be correlated' 'correlation=[[n, side, 0.5]]'
refused 'upper must be a whole number' inputs.n.upper=3.5
refused "'left' is there twice" 'inputs.side.values=[left, left]'
refused 'there are 3 of these, but 2 values' 'inputs.side.weights=[1, 2, 3]'
refused 'a weight is above 0' 'inputs.side.weights=[1, 0]'
refused 'cannot follow' 'inputs.side.values=[a b, c]' "model.command=echo \$(echo {{side}})"
refused 'nowhere.csv: cannot open' 'inputs.n={name: n, distribution: empirical, file: nowhere.csv}'
refused 'two different values' 'inputs.n={name: n, distribution: empirical, values: [2, 2]}'
refused 'either std or cov' 'inputs.n={name: n, distribution: normal, mean: 1, std: 1, cov: 1}'
refused 'must be above shift' 'inputs.n={name: n, distribution: gamma, mean: 1, std: 1, shift: 2}'
refused 'no whole number' 'inputs.n.distribution=uniform' 'model.command=echo {{n:%d}}'
