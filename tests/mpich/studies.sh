#!/bin/bash
# Short studies with a dalpce that was built with MPICH, under its mpirun and under a real SLURM.
# Usage: DALPCE_BUILD=FOLDER bash studies.sh. Debian's default `mpirun` may stay Open MPI's.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/slurm.sh"
need mpicc.mpich mpirun.mpich
export UCX_TLS=self,sm,tcp

mpicc.mpich -shared -fPIC -D_GNU_SOURCE -I"$SOURCE/include" -o plugin.so \
    "$SOURCE/tests/plugins/scripted.c" -lm
# Its result is right only if MPI has joined both ranks.
cat >solver.c <<'END'
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **words)
{
    int rank;
    double mine = atof(words[1]), sum;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Reduce(&mine, &sum, 1, MPI_DOUBLE, MPI_SUM, 0, MPI_COMM_WORLD);
    if (rank == 0)
        printf("%.17g\n", sum);
    return MPI_Finalize();
}
END
mpicc.mpich -o solver solver.c
cat >study.yaml <<'END'
inputs:
  - {name: a, distribution: uniform, lower: 0, upper: 1}
  - {name: b, distribution: uniform, lower: 0, upper: 1}
outputs: [y]
model: {command: [./solver, "{{a}}", "{{b}}"], ranks: 2}
stop: {runs: 12}
END

# solved DIR: all 12 runs gave 2 a.
solved() {
    dalpce runs "$1" >runs.csv
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
             $at["y"] == 2 * $at["a"] { good++ } END { exit good != 12 }' runs.csv ||
        fail "$(cat runs.csv)"
}

# A plugin on two ranks, stopped by the signal that a batch script passes on, and resumed.
plugin=(--set 'model={plugin: ./plugin.so, ranks: 2}' --set stop.runs=40)
MODEL_LOG=started MODEL_SLEEP=0.5 mpirun.mpich -n 5 dalpce run study.yaml "${plugin[@]}" \
    2>job.err </dev/null &
within 60 has_lines started 4
kill -USR1 $!
wait $! || true # after it has passed on a signal, this mpirun may lose the ranks' status
has job.err '^Stopped early: .*(SIGUSR1|signal)'
exits 0 mpirun.mpich -n 3 dalpce resume study.dalpce
has err '^Finished'

# A worker across two hosts, which are two names of this one.
run=(dalpce run study.yaml --out hosts)
exits 0 mpirun.mpich -n 2 env SLURMD_NODENAME=localhost "${run[@]}" \
    : -n 1 env SLURMD_NODENAME=127.0.0.1 "${run[@]}"
solved hosts

# SLURM has PMIx, which this MPICH lacks. One of the two workers is on two nodes.
submit=(dalpce submit study.yaml --set slurm.tasks=5)
spread=(-- --parsable --nodes=2 --distribution=plane=4)
job=$("${submit[@]}" --out srun "${spread[@]}")
within 120 job_is "$job" COMPLETED
solved srun

# A SLURM with no interface for it: MPICH's mpirun starts both the job and the solvers.
mkdir bin
cat >bin/srun <<END
#!/bin/sh
[ "\$1" = --mpi=list ] || exec $(command -v srun) "\$@"
END
chmod +x bin/srun
job=$(PATH=$WORK/bin:$PATH "${submit[@]}" --out hydra "${spread[@]}")
within 120 job_is "$job" COMPLETED
solved hydra
