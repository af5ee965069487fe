#!/bin/bash
# The time of `stats` on random trees of 1,000 subdomains, and the size of reports on 100,000 runs.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

# The CPU time from start to exit, on one thread: the least of three.
seconds() {
    local TIMEFORMAT='%3U %3S'
    for _ in 1 2 3; do
        { time "$@" >/dev/null; } 2>&1
    done | awk '{ printf "%.2f\n", $1 + $2 }' | sort -n | head -n 1
}

time_stats() {
    rm -rf study
    "$BUILD/tests/make_specimen" study leaves=1000 "${@:2}"
    echo "| $1 | $(seconds dalpce stats study) s | $(seconds dalpce stats study --above 1) s" \
        "| $(seconds dalpce stats study --above 2.5) s |"
}

size_report() {
    rm -rf study
    "$BUILD/tests/make_specimen" study runs=100000 leaves=1000 failing=0.1 workers=200 "${@:2}"
    dalpce report study >/dev/null
    echo "| $1 | $(($(wc -c <study/report.html) / 1000)) kB |"
}

printf '| 1,000 subdomains | stats | With a common event | With a rare one |\n|---|---|---|---|\n'
time_stats '2 uniform inputs, degree 8' inputs=2 degree=8 uniform=1
time_stats '8 uniform inputs, degree 2' inputs=8 uniform=1
time_stats '10 inputs, one of each distribution, degree 2' inputs=10
time_stats 'the same with 100 fronts, floors and ceilings' inputs=10 fronts=0.1 held=0.3

printf '\n| 100,000 runs | report.html |\n|---|---|\n'
size_report '2 inputs, 1 output' inputs=2 fronts=0.1
size_report '10 inputs, 1 output' inputs=10 fronts=0.1
size_report '2 inputs, 12 outputs' inputs=2 outputs=12 fronts=0.1
