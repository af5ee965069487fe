#!/bin/bash
# A launcher that cannot start a solver ends the job, and leaves no failed run in the study.
# shellcheck source=tests/support/jobs.sh
source "$(dirname "$0")/../support/jobs.sh"

real=$(command -v mpirun)
cat >study.yaml <<'END'
inputs: [{name: a, distribution: uniform, lower: 0, upper: 1}]
outputs: [y]
model: {command: [./solve, "{{a}}"], ranks: 2}
stop: {runs: 8}
END
cat >solve <<'END'
#!/bin/sh
[ -z "$DIVERGE" ] || exit 1
echo "$1"
END
# As a recent Open MPI, it refuses a job without its list of nodes. While the file `broken` exists
# it fails, except for one launch, which is still under way when the job hears of that.
mkdir bin
cat >bin/mpirun <<END
#!/bin/bash
[ "\$1" != --version ] || exec "$real" --version
if [ -n "\${SLURM_JOB_ID:-}" ]; then
    : "\${SLURM_NODELIST:?}" "\${SLURM_TASKS_PER_NODE:?}"
fi
if [ -e "$WORK/broken" ]; then
    mkdir "$WORK/first" 2>/dev/null || { echo "no such plugin" | tee -a "$WORK/broken"; exit 1; }
    until grep -q 'could not be started' "$WORK/job.err"; do sleep 0.1; done
fi
exec "$real" "\$@"
END
# A SLURM with no PMIx, and with no controller to tell the time limit.
printf '#!/bin/sh\necho none pmi2\n' | tee bin/scontrol bin/squeue >bin/srun
chmod +x solve bin/*
PATH=$WORK/bin:$PATH

touch broken
"$real" -n 5 env "PATH=$PATH" dalpce run study.yaml 2>job.err </dev/null &
JOB=$!
ends 1
has job.err 'mpirun could not start the solver: exit status 1'
has job.err '^no such plugin'
is study.dalpce ok 1
is study.dalpce failed 0
exits 1 dalpce check study.yaml
has err 'could not start the solver'

rm broken
exits 0 "$real" -n 5 env "PATH=$PATH" dalpce resume study.dalpce
is study.dalpce ok 8
is study.dalpce failed 0
DIVERGE=1 exits 1 dalpce check study.yaml
has err 'run 1 failed: exit status 1'

export SLURM_JOB_ID=5 SLURMD_NODENAME=localhost
exits 0 dalpce check study.yaml
SLURM_NTASKS=9 exits 0 dalpce launcher
has out '^mpirun --bind-to none -n 9$'

# The job has two CPUs. Ranks with one each divide them, and a rank with two keeps both.
cpus=$(taskset -pc $$ | sed 's/.* //')
first=${cpus%%[-,]*} last=${cpus##*[-,]}
[ "$first" != "$last" ] || skip "there is only one CPU"
unset SLURM_JOB_ID OMPI_MCA_hwloc_base_binding_policy
read -ra launcher < <(SLURM_NTASKS=2 dalpce launcher)
solver_has() {
    SLURM_CPUS_PER_TASK=$1 exits 0 taskset -c "$first,$last" "${launcher[@]}" dalpce check \
        study.yaml --set "model={command: 'taskset -pc \$\$ >$WORK/cpus; echo {{a}}'}"
    has cpus ": $2$"
}
solver_has 1 "$last"
solver_has 2 "${first}[-,]$last"
