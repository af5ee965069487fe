#!/bin/bash
# Carrying on: exact batches, other settings, a second job, a damaged checkpoint and a full disk.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

no_repeats() {
    [ -z "$(cut -d' ' -f1,2 started | sort | uniq -d)" ] || fail "a run was made twice"
}

# stop_twice SLEEP DIR: false if a job got to the end before its signal.
stop_twice() {
    local ranks goal
    rm -rf started "$2"
    for ranks in 3 1; do
        goal=$(($(started) + 30))
        ((goal < 130)) || return 1
        MODEL_SLEEP=$1 start "$ranks" run "${batch[@]}" --out "$2"
        await has_started "$goal"
        kill -USR1 "$JOB" || true
        ends any
        [ "$(field "$2" state)" != finished ] || return 1
        [ "$ENDING" = 75 ] || fail "the job ended with $ENDING, not 75: $(cat job.err)"
    done
}

for method in hp classic; do
    batch=(study.yaml --set "method.name=$method" --set stop.runs=130
        --set schedule.mode=batch --set schedule.size=12)
    exits 0 on 1 run "${batch[@]}" --out "one.$method"
    fingerprint "one.$method" >expected
    MODEL_SLEEP=0.001 MODEL_SPREAD=1 exits 0 on 5 run "${batch[@]}" --out "five.$method"
    fingerprint "five.$method" | cmp - expected

    # Stopped twice, in the middle of a batch as a rule, with other ranks each time.
    stop_twice 0.02 "parts.$method" || stop_twice 0.5 "parts.$method" || fail "no job was stopped"
    exits 0 on 2 resume "parts.$method"
    fingerprint "parts.$method" | cmp - expected

    # A finished study stays as it is.
    before=$(started)
    exits 0 on 1 run "${batch[@]}" --out "parts.$method"
    fingerprint "parts.$method" | cmp - expected
    holds "$(started) == $before"
done

# A larger budget, another method and another schedule all keep the runs.
rm started
exits 0 on 3 run study.yaml --out grow
design grow >first
exits 0 on 1 run study.yaml --out grow --set stop.runs=90
has err 'carrying on from 60 runs'
exits 0 on 2 resume grow --set method.name=classic --set stop.runs=120 --set schedule.mode=batch
exits 0 on 1 resume grow --set method.name=global
design grow | sed -n 1,60p | cmp - first
is grow ok 120
is grow jobs 4
holds "$(started) == 120"
no_repeats

exits 0 on 1 run study.yaml --out grow --fresh
is grow ok 60
is grow.old-1 ok 120

# A command comes from the stored study too. The first failure shows what the solver printed.
sed "s|^model.*|model: {command: 'case {{a}} in 0.[89]*) echo diverged; exit 4;; esac; echo {{b}}'}|" \
    study.yaml >command.yaml
exits 0 on 1 run command.yaml --set stop.runs=30
has err 'failed: exit status 4'
has err '^diverged$'
rm command.yaml
exits 0 on 1 resume command.dalpce --set stop.runs=35

# A damaged checkpoint gives way to the one before and the journal.
truncate -s 1000 grow/surrogate.h5
exits 0 on 1 resume grow --set stop.runs=70
has err 'warning.*surrogate.h5'
holds "$(started) == 190"
is grow ok 70

# Readers work during a job, and a second job is refused.
rm started
MODEL_SLEEP=0.01 MODEL_HANG=gate start 3 run study.yaml --out live --set stop.runs=100000 \
    --set schedule.checkpoint=0.05
await eval 'dalpce stats live >/dev/null 2>&1'
touch gate
await eval "[ \$(field live running) = 2 ] && [ \$((\$(field live ok) + 2)) = \$(started) ]"
is live state running
is live workers 2
await eval "[ \$(field live seconds_left) != null ]"
holds "$(field live seconds_left) > 0 && $(field live busy) > 0"
exits 2 on 2 resume live
has err 'in use|another job'
exits 2 on 1 run study.yaml --out live --fresh
kill -USR1 "$JOB"
ends 75

# A limit on the size of files stands in for a full disk.
rm started
exits 0 on 1 run study.yaml --out full
size=$(du -sk --apparent-size full | cut -f1)
exits 1 bash -c "trap '' XFSZ; ulimit -f $((size + 20))
                 MODEL_LOG=/dev/null exec dalpce resume full --set stop.runs=5000"
has err 'cannot write: File too large'
kept=$(field full ok)
holds "$kept > 60"
exits 0 dalpce stats full
exits 0 on 1 resume full --set "stop.runs=$((kept + 10))"
holds "$(started) == 70"
