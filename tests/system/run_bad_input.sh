#!/bin/bash
# Bad input gives one message and status 2 on any number of ranks, and leaves results alone.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

exits 0 on 1 run study.yaml --out kept
cp -r kept before

# refused RANKS PATTERN ARGUMENTS...
refused() {
    exits 2 on "$1" "${@:3}"
    has err "$2"
    [ "$(grep -c '^dalpce:' err)" = 1 ] || fail "not one message: $(cat err)"
    diff -r -x 'lock*' before kept || fail "the earlier results have changed"
}

# edited RANKS PATTERN SED-SCRIPT: even --fresh must not touch the directory.
edited() {
    sed "$3" study.yaml >bad.yaml
    refused "$1" "$2" run bad.yaml --out kept --fresh
}

edited 3 'bad.yaml:6.*runs' 's/runs/rnus/'
edited 1 'bad.yaml:2.*std' '2s/uniform.*/normal, mean: 1, std: 0}/'
edited 1 'bad.yaml:2.*lower' '2s/lower: 0/lower: 1/'
edited 1 'bad.yaml:3' 's/name: b/name: a/'
edited 1 'positive definite' '3a\  - {name: c, distribution: uniform, lower: 0, upper: 1}
4a\correlation: [[a, b, 0.9], [b, c, 0.9], [a, c, -0.9]]'
edited 1 'stop.runs' 's/runs: 60/runs: 1/'
edited 3 'libmissing.so' 's/libscripted/libmissing/'
edited 1 'neither' '/^model/d'
edited 3 'start at least 4, not 3' 's/\.so}/.so, ranks: 3}/'
cp "$(ldd libscripted.so | awk '/libm\.so/ { print $3 }')" libother.so
edited 1 dalpce_model_evaluate 's/libscripted/libother/'

refused 3 'missing.yaml' run missing.yaml --out kept
refused 3 'unknown option|--frsh' run study.yaml --out kept --frsh
touch plain
refused 3 'plain' run study.yaml --out plain/inside
refused 1 'nothing' resume nothing
[ ! -e nothing ] || fail "resume made a directory"

# Other distributions, or another model, are accepted only on the user's word.
sed '2s/upper: 1/upper: 2/' study.yaml >wider.yaml
refused 3 'inputs.a.upper was 1, and is now 2' run wider.yaml --out kept
mv libscripted.so libmoved.so
refused 1 'libmoved.so' resume kept --set model.plugin=./libmoved.so
has err --accept-change
exits 0 on 1 resume kept --set model.plugin=./libmoved.so --set stop.runs=70 --accept-change
exits 0 on 1 resume kept --set stop.runs=80
holds "$(started) == 80"

# A plugin that does not open on the workers is a failure, and is also told once.
MODEL_REFUSE=1 exits 1 on 4 resume kept
[ "$(grep -c '^dalpce:' err)" = 1 ] || fail "not one message: $(cat err)"
is kept state finished
