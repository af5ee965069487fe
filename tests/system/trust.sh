#!/bin/bash
# Studies that would give a confident wrong number: each is put right, or gets its warning.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
# shellcheck source=tests/support/documents.sh
source "$SOURCE/tests/support/documents.sh"
need python3

# answer DIR EXPRESSION: of y, the output in `stats --json`, which is kept until the study changes
answer() {
    [ "$1.json" -nt "$1/surrogate.h5" ] || dalpce stats "$1" --json >"$1.json"
    python3 -c "import json, sys; y = json.load(sys.stdin)['outputs']['y']; print($2)" <"$1.json"
}

# marked DIR WORD: the numbers of the runs with that word in the last column
marked() {
    dalpce runs "$1" | awk -F, -v word="$2" '$NF ~ "^" word "$" { printf "%s%s", blank, $4; blank = " " }'
}

# study NAME FORMULA [LINE...]: of a and b, uniform on [-1, 1]; with no formula it has no model
study() {
    {
        echo 'inputs:'
        printf '  - {name: %s, distribution: uniform, lower: -1, upper: 1}\n' a b
        echo 'outputs: [y]'
        [ -z "$2" ] || printf '%s\n' 'model:' '  command: >-' \
            "    awk 'BEGIN { a = {{a}}; b = {{b}}; printf \"%.17g\\n\", ($2) }'"
        printf '%s\n' "${@:3}"
    } >"$1.yaml"
}

# table ROWS A B Y: formulas of the row i, and of p and q, which spread evenly over [0, 1]
table() {
    awk "BEGIN { print \"a,b,y\"; for (i = 0; i < $1; i++) {
        p = (i + 0.5) / $1; q = (i + 1) * 0.618034 % 1; a = $2; b = $3
        printf \"%.17g,%.17g,%.17g\\n\", a, b, ($4) } }"
}

# A good study has no warning anywhere, unless a threshold is far from its runs.
study good 'exp(a) + a * b' 'stop: {runs: 40}'
exits 0 dalpce run good.yaml
dalpce stats good.dalpce --above 2 >stats.txt
dalpce status good.dalpce >status.txt
dalpce report good.dalpce --out good.html >/dev/null 2>>err
if grep -i warning err stats.txt status.txt good.html; then fail "a good study has a warning"; fi
[ "$(answer good.dalpce 'y["warnings"]')" = '[]' ] || fail "its list of warnings is not empty"
exits 0 dalpce stats good.dalpce --above 5
has out '^Warning: No run has y near the threshold 5 '

# Tables that hide the interaction in a + 3ab. Its variance is 4/3, of which 3/4 involves b.
table 42 'i % 2 ? 0 : i / 20 - 1' 'i % 2 ? (i - 1) / 20 - 1 : 0' a >one-at-a-time.csv
table 60 '2 * p - 1' 0 a >constant.csv
table 25 'i % 5 / 2 - 1' 'int(i / 5) / 2 - 1' 'a + 3 * a * b' >grid.csv
for case in 'one-at-a-time:a between .* together with b between' 'constant:b between 0 and 1' \
    'grid:a between -1 and -0.5'; do
    name=${case%%:*}
    study "$name" '' "import: $name.csv"
    exits 0 dalpce run "$name.yaml"
    has err "^Warning: No run has .*${case#*:}"
    [ "$(answer "$name.dalpce" 'y["error"] > 0.01')" = True ] || fail "$name: too sure"
    study "$name" 'a + 3 * a * b' "import: $name.csv" 'stop: {error: 1e-4, runs: 200}'
    exits 0 dalpce run "$name.yaml"
    has err 'stop.error is reached'
    near "$(answer "$name.dalpce" 'y["std"]')" 1.154701 1e-4
    near "$(answer "$name.dalpce" 'y["sobol_total"]["b"]')" 0.75 1e-4
    near "$(answer "$name.dalpce" 'len(y["warnings"])')" 0 0
done

# Half a range: the band is narrow among the runs, and wider than the output's spread far from them.
table 60 'q - 1' '2 * p - 1' 'sin(a) + 0.1 * b' >half.csv
study half '' 'import: half.csv'
exits 0 dalpce run half.yaml
dalpce stats half.dalpce >stats.txt
dalpce status half.dalpce >status.txt
dalpce status half.dalpce --json >status.json
dalpce report half.dalpce --out half.html >/dev/null 2>/dev/null
for file in err stats.txt status.txt status.json half.html; do
    has "$file" 'No run has a between -0\.0[0-9] and 1, so'
done
printf 'a,b\n-0.5,0\n0.9,0\n' >points.csv
dalpce predict half.dalpce points.csv --error >out
near "$(awk -F, 'NR == 2 { print $4 }' out)" 0 1e-3
near "$(awk -F, 'NR == 3 { print $4 }' out)" 1.1 0.3

# Runs that differ with no pattern are no constant.
table 60 '2 * q - 1' '2 * p - 1' 'sin(i * i * 12.9898)' >chaos.csv
study chaos '' 'import: chaos.csv'
exits 0 dalpce run chaos.yaml
has err '^Warning: The fit of y (explains little|leaves about)'
[ "$(answer chaos.dalpce 'y["constant"]')" = False ] || fail "runs that differ are called constant"
exits 0 dalpce stats chaos.dalpce
if grep -E 'is constant|0\.000000' out; then fail "too sure of runs with no pattern"; fi

# Some runs give 0. Without them the mean is 5 + sinh 1 + 1/2, and the variance is
# sinh(2)/2 - sinh²(1) + 1/4 + 1/e, where the last is twice the covariance of the two terms.
study zeros 'int((a + b + 2) * 1e9) % 30 == 7 ? 0 : 5 + exp(a) + (a + b > 0)' 'stop: {runs: 100}'
exits 0 dalpce run zeros.yaml
zeros=$(dalpce runs zeros.dalpce | awk -F, '$3 == "0" { printf "%s%s", blank, $4; blank = " " }')
has err "^Warning: Runs? ${zeros%% *}[, ].*stray result"
[ "$(marked zeros.dalpce '(stray|suspect)')" = "$zeros" ] || fail "the zeros are $zeros"
near "$(answer zeros.dalpce 'y["mean"]')" 6.675201 1e-3
near "$(answer zeros.dalpce 'y["variance"]')" 1.050212 2e-3
near "$(answer zeros.dalpce 'y["error"]')" 0 1e-4

# The same in a table, where no run can test them.
table 80 '2 * q - 1' '2 * p - 1' 'i % 40 == 16 ? 0 : 5 + exp(a)' >zeros.csv
study untested '' 'import: zeros.csv'
exits 0 dalpce run untested.yaml
has err '^Warning: Runs 17 and 57 may be stray'
[ "$(marked untested.dalpce suspect)" = '17 57' ] || fail "other runs are suspects"
near "$(answer untested.dalpce 'y["mean"]')" 6.175201 1e-5

# One run that differs from a constant is no stray.
table 80 '2 * q - 1' '2 * p - 1' 'i == 30' >single.csv
study single '' 'import: single.csv'
exits 0 dalpce run single.yaml
has err '^Warning: The fit of y'
[ "$(answer single.dalpce 'y["constant"]')" = False ] || fail "a rare value is dropped"

# Noise of a thousandth of the variance.
table 100 '2 * q - 1' '2 * p - 1' 'a + 0.026 * sin(i * i * 12.9898)' >noisy.csv
study noisy '' 'import: noisy.csv' 'stop: {error: 1e-6}'
exits 0 dalpce run noisy.yaml
has err "^Warning: The solver's noise in y .* stop.error of 1e-06"

# Heavy tails: a lognormal variable, and a product of two. The moments follow from e^(1/2) and e.
for case in '{{a}}:1.648721:2.161197' '{{a}} * {{b}}:2.718282:6.870934'; do
    IFS=: read -r formula mean std <<<"$case"
    study tails "$formula" 'stop: {runs: 30}' 'seed: 5'
    sed -i 's/uniform, lower: -1, upper: 1/lognormal, log_mean: 0, log_std: 1/' tails.yaml
    exits 0 dalpce run tails.yaml --fresh
    near "$(answer tails.dalpce 'y["mean"]')" "$mean" 0.01
    near "$(answer tails.dalpce 'y["std"]')" "$std" 0.2
    near "$(answer tails.dalpce 'len(y["warnings"])')" 0 0
done

# A job with a bad deck, which gave wrong values and failures, is undone and brought back.
echo 'print a * b + 2' >deck.awk
study deck '' "model: {command: 'awk -v a={{a}} -v b={{b}} -v OFMT=%.17g \"BEGIN { \$(cat $PWD/deck.awk) }\"'}" \
    'stop: {runs: 30}' 'schedule: {size: 5}'
exits 0 dalpce run deck.yaml
echo 'if (a > 0.5) exit 1; print a * b + 7' >deck.awk
exits 0 dalpce resume deck.dalpce --set stop.runs=60
echo 'print a * b + 2' >deck.awk
exits 0 dalpce resume deck.dalpce --set 'exclude=[17, 31-60, 62]' --set stop.runs=70
has err 'leaving out the 31 runs'
[ "$(marked deck.dalpce excluded)" = "17 $(echo {31..60}) 62" ] || fail "other runs are marked"
near "$(answer deck.dalpce 'y["mean"]')" 2 1e-9
near "$(answer deck.dalpce 'len(y["warnings"])')" 0 0
exits 0 dalpce status deck.dalpce --json
has out '"failure_probability": 0(\.0)?,'
dalpce runs deck.dalpce --times >out
has out ',seconds,left_out$'
exits 2 dalpce resume deck.dalpce --set exclude=1-69
has err 'leaves 1 run,'
for slip in '[0]' '[60-40]' '[1.5]' '[3-]' '[[4]]' '{a: 1}' 'last'; do
    exits 2 dalpce resume deck.dalpce --set "exclude=$slip"
    has err 'exclude.*(expected|backwards)'
done
exits 0 dalpce resume deck.dalpce --set exclude=
[ -z "$(marked deck.dalpce excluded)" ] || fail "runs are still excluded"
[ "$(answer deck.dalpce 'y["mean"] > 2.1')" = True ] || fail "the bad runs are not back"
