#!/bin/bash
# Every way for a study to end by itself, and what the user is told.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

# The budget, the default directory, the summary, and the same bits from the same study.
mkdir deep
sed 's|\./lib|../lib|' study.yaml >'deep/my study.yaml'
exits 0 on 1 run 'deep/my study.yaml'
[ ! -s out ] || fail "run wrote to standard output"
has err '^Finished: stop.runs is reached'
has err "^Next: dalpce stats 'my study.dalpce'$"
is 'my study.dalpce' state finished
is 'my study.dalpce' ok 60
holds "$(started) == 60"
exits 0 on 1 run study.yaml
cmp <(fingerprint study.dalpce) <(fingerprint 'my study.dalpce')

# Failures count against the budget, and their region is measured.
rm started
MODEL_FAULT=fail MODEL_FROM=0.8 exits 0 on 4 run study.yaml --out part --set stop.runs=150
holds "$(started) == 150 && $(field part ok) + $(field part failed) == 150"
holds "$(field part failed) == $(awk '$1 >= 0.8' started | wc -l)"
holds "$(field part failure_probability) > 0.12 && $(field part failure_probability) < 0.28"
exits 0 dalpce status part
has out '^failed +[0-9]+, in a region of probability about 0\.[12]'
has out 'the model returned 7'

# rule RANKS KEY VALUE [OPTION...]: that rule ends the study well within the budget.
rule() {
    exits 0 on "$1" run study.yaml --out "$2.$1" --set method.name=classic --set stop.runs=20000 \
        --set "stop.$2=$3" "${@:4}"
    has err "^Finished: stop.$2 is reached"
    holds "$(field "$2.$1" ok) < 5000"
}
masses() {
    dalpce subdomains "$1" | awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
                                      { print $at["mass"] }' | sort -g
}
rule 1 iterations 7
is iterations.1 iterations 7
rule 1 min_volume 0.01
holds "$(masses min_volume.1 | head -n 1) <= 0.01"
rule 3 max_volume 0.26 --set schedule.mode=batch
holds "$(masses max_volume.3 | tail -n 1) <= 0.26"
rule 3 error 0.02
# The first job leaves runs enough for a fit, however little the machine does in a second.
exits 0 on 1 run study.yaml --out time.1 --set method.name=classic
MODEL_SLEEP=0.002 rule 1 time 1s
holds "$(field time.1 seconds) >= 1"

# The time is that of all jobs together, so there is none left.
before=$(started)
exits 0 on 1 resume time.1
holds "$(started) == $before"

for method in hp classic; do
    MODEL_CONSTANT=4.5 exits 0 on 2 run study.yaml --out "flat.$method" --set "method.name=$method"
    printf 'a,b\n0.2,0.9\n' | dalpce predict "flat.$method" - >out
    holds "($(tail -n 1 out | cut -d, -f3) - 4.5) ^ 2 < 1e-24"
done

# A model that never works does not spend the budget.
rm started
MODEL_FAULT=fail exits 1 on 3 run study.yaml --out broken --set stop.runs=1000
has err 'the first 1[01] runs all failed'
has err 'The last failure: the model returned 7'
holds "$(started) <= 11"
is broken state failed

# Nor does one that stops working.
sed "s|^model.*|model: {command: 'test {{run}} -le 30 \&\& echo {{a}} # {{b}}'}|" study.yaml >expiring.yaml
exits 1 on 1 run expiring.yaml --set stop.runs=1000
has err 'the last 100 runs all failed'
is expiring.dalpce ok 30
is expiring.dalpce failed 100

# Imports seed the learner, once; with no model they are only fitted.
{ echo a b y; design study.dalpce; } >earlier.txt
rm started
exits 0 on 1 run study.yaml --out seeded --set 'import=[earlier.txt]' --set stop.runs=80
exits 0 on 1 resume seeded --set stop.runs=90
is seeded imported 60
holds "$(started) == 30"
{ grep -Ev '^(model|stop)' study.yaml; echo 'import: [earlier.txt]'; } >fit.yaml
exits 0 on 3 run fit.yaml
has err '^Finished: the imported runs are fitted'
is fit.dalpce ok 60
holds "$(field fit.dalpce error) < 0.5 && $(started) == 30"
rm earlier.txt
exits 0 on 1 resume seeded --set stop.runs=95
is seeded ok 95
