#!/bin/bash
# The time and memory that hp takes to fit imported runs of 5 inputs, for a smooth model and for one
# that jumps across a curved front: tests/bench/imports.sh [DALPCE]
set -euo pipefail
dalpce=$(realpath "${1:-$(dirname "$0")/../../build/dalpce}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

{
    echo inputs:
    printf '  - {name: %s, distribution: uniform, lower: 0, upper: 1}\n' a b c d e
    printf 'outputs: [y]\nimport: [runs.csv]\n'
} >study.yaml
for jump in 0 1; do
    for runs in 10000 100000; do
        awk -v runs=$runs -v jump=$jump 'BEGIN {
            print "a,b,c,d,e,y"
            for (i = 0; i < runs; i++) {
                a = rand(); b = rand(); c = rand(); d = rand(); e = rand()
                y = sin(3 * a + b) / (1 + c * d) + e + jump * (a + 0.3 * sin(4 * b) > c)
                printf "%.17g,%.17g,%.17g,%.17g,%.17g,%.17g\n", a, b, c, d, e, y
            }
        }' >runs.csv
        rm -rf study.dalpce
        command time -o cost -f '%U s, %M kB' "$dalpce" run study.yaml >log 2>&1
        echo "jump $jump, $runs runs: $(cat cost)"
    done
done
