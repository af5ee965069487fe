#!/bin/bash
# What a newcomer gets wrong between one command and the next.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"

echo '{{x}}' >deck.in
echo 'cat deck' >'my solver.sh'
cat >bar.yaml <<'EOF'
inputs: [{name: x, distribution: uniform, lower: 0, upper: 1}]
outputs: [y]
model:
  command: sh "my solver.sh"
  templates: {deck: deck.in}
stop: {runs: 12}
EOF
touch -d '1 hour ago' deck.in 'my solver.sh'
exits 0 dalpce run bar.yaml

# The study file for the run directory, and the reverse.
exits 1 dalpce stats bar.yaml
has err 'stats takes the run directory, such as bar.dalpce$'
exits 2 dalpce resume bar.yaml
has err '^dalpce: bar.yaml is a study file; resume takes the run directory'
exits 2 dalpce run bar.dalpce
has err "'dalpce resume' carries on"
exits 2 dalpce run bar.yaml --runs 5
has err "unknown option '--runs'$"

# An edit to the model's files, which the study does not show.
exits 0 dalpce run bar.yaml
! grep -q 'has changed' err || fail "a warning with no edit: $(cat err)"
for file in deck.in 'my solver.sh'; do
    touch -d '1 hour' "$file"
    for command in 'run bar.yaml' 'resume bar.dalpce' 'submit bar.yaml --dry-run'; do
        read -ra words <<<"$command"
        exits 0 dalpce "${words[@]}"
        has err "/$file has changed since the last job"
    done
    exits 0 dalpce run bar.yaml --fresh
    ! grep -q 'has changed' err || fail "a warning with --fresh: $(cat err)"
    touch -d '1 hour ago' "$file"
done

exits 1 dalpce check bar.yaml --set 'outputs=[y, z]' --set model.results.y.file=deck \
    --set model.command=true
has err 'z has no entry under model.results'

exits 1 dalpce run bar.yaml --out broken --set model.command=false --set stop.runs=50
exits 0 dalpce status broken
has out '^Next: .*dalpce check.*--fresh'

# What submit leaves while its job waits.
mkdir queued
touch queued/job.sbatch
exits 2 dalpce status queued
has err 'no job has begun the study in queued yet'

# A run that succeeds on a retry shows its attempts.
# shellcheck disable=SC2016 # for the solver's shell
exits 0 dalpce run bar.yaml --out flaky --set model.retries=3 \
    --set 'model.command=case $PWD in *.1) exit 1 ;; esac; cat deck'
exits 0 dalpce runs flaky
[ "$(grep -c ',ok,model,2,' out)" = 12 ] || fail "not every run took two attempts"
