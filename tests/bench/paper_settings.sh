#!/bin/bash
# paper_settings.sh [DALPCE]: the true error with each solver and number of parts, as the median and
# the worst of 5 seeds.
set -euo pipefail
dalpce=${1:-build/dalpce}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# row MODEL RUNS METHOD...
row() {
    local model=$1 runs=$2 method seed
    shift 2
    for method; do
        for seed in 1 2 3 4 5; do
            echo "{model: {builtin: $model}, method: {name: $method}, seed: $seed, stop: {runs: $runs}}" \
                >"$work/study.yaml"
            "$dalpce" run "$work/study.yaml" --out "$work/out" --fresh >/dev/null 2>&1
            "$dalpce" validate "$work/out" --runs 5000 --json 2>/dev/null |
                sed -n 's/.*"error": \([^,]*\).*/\1/p'
        done | sort -g | xargs | awk -v what="$model, $runs runs, $method" \
            '{ printf "%-50s %.1e  %.1e\n", what, $3, $5 }'
    done
}

row ishigami 100 "global, solver: "{lar,omp,bcs}
row bars23 60 "global, solver: "{lar,omp,bcs}
row toy 200 "classic, parts: "{2,3,4}
row shift 500 "classic, parts: "{2,3,4}
