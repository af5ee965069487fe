#!/bin/bash
# Usage: sbatch srun.sbatch STUDY.yaml [options of dalpce run]
# A job that runs out of time saves the study. Submit it again to carry on.
#SBATCH --job-name=dalpce
#SBATCH --ntasks=33
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@120

# module load ...

# This is srun with the --mpi that suits the site and dalpce's MPI, or mpirun if there is none.
read -ra launcher < <(dalpce launcher) || exit 1

# With exec, SLURM's warning reaches the launcher, which hands it to every rank.
exec "${launcher[@]}" dalpce run "$@"
