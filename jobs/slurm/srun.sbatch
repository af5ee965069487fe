#!/bin/bash
# Usage: sbatch srun.sbatch STUDY.yaml [options of dalpce run]
# A job that runs out of time saves the study. Submit it again to carry on.
#SBATCH --job-name=dalpce
#SBATCH --ntasks=33
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120

# module load ...

# With exec, SLURM's warning reaches srun, which hands it to every rank. Not every release of srun
# inherits the job's --cpus-per-task.
exec srun --mpi=pmix --kill-on-bad-exit=1 --export=ALL \
    ${SLURM_CPUS_PER_TASK:+"--cpus-per-task=$SLURM_CPUS_PER_TASK"} dalpce run "$@"
