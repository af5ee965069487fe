# shellcheck shell=bash
# Sourced after system.sh: starts the test again, against a private SLURM.
if [ -z "${IN_PRIVATE_SLURM:-}" ]; then
    need slurmctld slurmd sbatch munged mungekey ip ss unshare
    unshare --net --pid --fork --mount-proc true || skip "a private SLURM needs root and namespaces"
    IN_PRIVATE_SLURM=1 "$SOURCE/tests/support/private-slurm" bash "$SCRIPT"
    exit
fi

source "$SOURCE/tests/support/waiting.sh"

# Ranks on different nodes share no memory, so they talk TCP. That is UCX's: over its own, Open MPI
# 4.1.4 crashes in one MPI_Finalize of ten, with any program.
export OMPI_MCA_pml=ucx OMPI_MCA_pml_ucx_tls=any OMPI_MCA_pml_ucx_devices=any OMPI_MCA_btl=self
export UCX_TLS=self,tcp

# job_is JOB STATE: fails the test if the job has ended in another.
job_is() {
    local state
    state=$(squeue --noheader --states=all --jobs="$1" --format=%T)
    case $state in
    "$2") ;;
    COMPLETED | FAILED | CANCELLED | TIMEOUT | NODE_FAIL | OUT_OF_MEMORY)
        fail "job $1 is $state, not $2: $(find . -name "slurm-$1.out" -exec cat {} +)"
        ;;
    *) return 1 ;;
    esac
}
