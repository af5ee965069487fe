#!/bin/bash
# An MPI program as the model under a real SLURM: two solves at once, one of them on two nodes.
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/slurm.sh"
source "$SOURCE/tests/support/petsc.sh"

# No solve starts until the four ranks of two solves are there.
cat >petsc/together <<'EOF'
#!/bin/sh
echo "$SLURM_STEP_ID $SLURMD_NODENAME" >>"$DALPCE_STUDY_DIR/ranks"
until [ "$(wc -l <"$DALPCE_STUDY_DIR/ranks")" -ge 4 ]; do sleep 0.1; done
exec "$DALPCE_STUDY_DIR/cable" "$@" -snes_view
EOF
chmod +x petsc/together
job=$(dalpce submit petsc/command.yaml --set stop.runs=12 --set model.keep=all \
    --set 'model.command=./together -load {{load}} -gap {{gap}}' -- --parsable --nodes=2 --distribution=plane=4)
within 300 job_is "$job" COMPLETED

dalpce runs command.dalpce >runs.csv
python3 "$SOURCE/tests/support/examples.py" cable runs.csv 12
has command.dalpce/work/1.1/stdout.txt 'SNES Object: 2 MPI processes'
[ "$(head -n 4 petsc/ranks | sort -u | wc -l)" = 3 ] ||
    fail "the first two steps were not on one node and on two: $(cat petsc/ranks)"

job=$(sbatch --parsable --nodes=2 --ntasks=5 --distribution=plane=4 --time=5 \
    --wrap="\$(dalpce launcher) dalpce check --cluster petsc/command.yaml")
within 120 job_is "$job" COMPLETED
for line in 'ranks +5 on 2 hosts' 'solver .* by srun --mpi=pmix' 'time limit'; do
    has "slurm-$job.out" "^ok +$line"
done

# The same where SLURM has no PMIx: the job and its solvers are both started by mpirun.
mkdir bin
cat >bin/srun <<END
#!/bin/bash
case "\$*" in
--mpi=list) echo 'srun: none pmi2' >&2 ;;
*--mpi=pmix*) echo 'srun: error: cannot find mpi plugin for mpi/pmix' >&2 && exit 1 ;;
*) exec $(command -v srun) "\$@" ;;
esac
END
chmod +x bin/srun
job=$(PATH=$WORK/bin:$PATH dalpce submit petsc/command.yaml --out plain --set stop.runs=12 \
    --set model.keep=all --set 'model.command=./cable -load {{load}} -gap {{gap}} -snes_view' \
    -- --parsable --nodes=2 --distribution=plane=4)
within 300 job_is "$job" COMPLETED
dalpce runs plain >runs.csv
python3 "$SOURCE/tests/support/examples.py" cable runs.csv 12
has plain/work/1.1/stdout.txt 'SNES Object: 2 MPI processes'
has plain/work/2.1/stdout.txt 'SNES Object: 2 MPI processes'
