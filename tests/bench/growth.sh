#!/bin/bash
# The time and memory of a whole `dalpce run` on one rank, journal and checkpoints included, at some
# number of runs and at ten times that. The model is free: `jump` with 8 inputs.
#
#     tests/bench/growth.sh [METHOD RUNS]...        classic 10000 hp 1000
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need /usr/bin/time

{
    echo 'model: {builtin: jump}'
    echo 'inputs:'
    printf '  - {name: x%d, distribution: uniform, lower: 0, upper: 1}\n' {1..8}
} >study.yaml

(($# > 0)) || set -- classic 10000 hp 1000
while (($# >= 2)); do
    for runs in "$2" $((10 * $2)); do
        exits 0 /usr/bin/time -a -o "$1.figures" -f "$runs %e %U %S %M" \
            dalpce run study.yaml --out "$1.$runs" --set "method.name=$1" --set "stop.runs=$runs"
    done
    awk -v method="$1" '
        { wall[NR] = $2; cpu[NR] = $3 + $4; memory[NR] = $5 / 1024
          printf "%s, %d runs: %.2f s, %.2f s of CPU, %.0f MB\n", method, $1, $2, cpu[NR], memory[NR] }
        END { printf "%s: %.1f times the time, %.1f times the CPU, %.1f times the memory\n", method,
                     wall[2] / wall[1], cpu[2] / cpu[1], memory[2] / memory[1] }' "$1.figures"
    shift 2
done
