#!/bin/bash
# Usage: sbatch mpirun.sbatch STUDY.yaml [options of dalpce run]
# A job that runs out of time saves the study. Submit it again to carry on.
#SBATCH --job-name=dalpce
#SBATCH --ntasks=33
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120

# module load ...

# With exec, SLURM's warning reaches mpirun, which hands it to every rank. Without --bind-to none,
# Open MPI may give a rank and its solver one core, whatever --cpus-per-task says.
exec mpirun --bind-to none -n "$SLURM_NTASKS" dalpce run "$@"
