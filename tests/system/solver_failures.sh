#!/bin/bash
# A study in which a fifth of the input space fails, and part of that by hanging.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
need mpirun python3

mkdir "it's \"a\" \$HOME; study"
cd "it's \"a\" \$HOME; study"
# It fails where a + b > 1.3675, a corner with the area 0.2, and the first two times by hanging.
cat >solve <<'EOF'
#!/bin/sh
awk -v a="$1" -v b="$2" 'BEGIN {
    if (a + b > 1.3675) { print "diverged"; exit 1 }
    printf "%.17g\n", sin(3 * a) + (b > 0.4) }' && exit
mkdir "$DALPCE_STUDY_DIR/first" || mkdir "$DALPCE_STUDY_DIR/second" || exit 1
setsid sleep 600 &
echo $! $$ >>"$DALPCE_STUDY_DIR/hung"
wait
EOF
chmod +x solve
cat >study.yaml <<'EOF'
inputs:
  - {name: "a $(b)", distribution: uniform, lower: 0, upper: 1}
  - {name: "b's", distribution: uniform, lower: 0, upper: 1}
outputs: [y]
model: {command: "./solve {{a $(b)}} {{b's}}", timeout: 10s}
schedule: {mode: batch, size: 25}
stop: {runs: 200}
EOF
exits 0 mpirun -n 7 dalpce run study.yaml
dalpce runs study.dalpce >runs.csv
python3 - <<'EOF'
import csv
runs = list(csv.DictReader(open("runs.csv", newline="")))
failed = [run for run in runs if run["status"] == "failed"]
assert len(runs) == 200 and len(failed) < 60, len(failed)
assert failed == [run for run in runs if float(run["a $(b)"]) + float(run["b's"]) > 1.3675]
print(len(failed), "of 200 runs failed")
EOF
has runs.csv 'timed out after 10 s'
has runs.csv 'exit status 1'
for id in $(<hung); do
    [ ! -e "/proc/$id" ] || fail "process $id outlived its run"
done
