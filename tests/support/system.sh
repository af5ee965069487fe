# shellcheck shell=bash
# Sourced by every system test: finds the program, and moves to a folder that is removed at exit.
set -euo pipefail

SOURCE=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
SCRIPT=$(realpath "$0")
BUILD=${DALPCE_BUILD:-$SOURCE/build}
export SOURCE SCRIPT BUILD PATH="$BUILD:$PATH"

# Open MPI as root, with more ranks than cores, on this machine alone.
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_mpi_yield_when_idle=1

WORK=$(mktemp -d)
trap 'rm -rf "$WORK"' EXIT
cd "$WORK"

# Jobs that share Open MPI's folders remove them under one another, and those of two private SLURMs
# may have the same process ids.
mkdir .mpi
export OMPI_MCA_orte_tmpdir_base=$WORK/.mpi OMPI_MCA_btl_vader_backing_directory=$WORK/.mpi

fail() {
    echo "FAIL: $*" >&2
    exit 1
}

skip() {
    [ -z "${CI:-}" ] || fail "a skip in CI: $*"
    echo "SKIP: $*"
    exit 77
}

# need PROGRAM...
need() {
    local program
    for program; do
        command -v "$program" >/dev/null || skip "$program is not installed"
    done
}

# need_python MODULE...: sets PYTHON to an interpreter that has them all.
need_python() {
    for PYTHON in python3 /usr/bin/python3; do
        if "$PYTHON" -c "import sys$(printf ', %s' "$@")" 2>/dev/null; then
            export PYTHON
            return
        fi
    done
    skip "no python3 with $*"
}

# exits STATUS COMMAND...: runs it, with its output in the files out and err.
exits() {
    local want=$1 got=0
    shift
    "$@" >out 2>err || got=$?
    [ "$got" = "$want" ] || fail "status $got, not $want, from: $*"$'\n'"$(cat err)"
}

# has FILE PATTERN
has() {
    grep -Eq -- "$2" "$1" || fail "no '$2' in $1:"$'\n'"$(head -n 40 "$1")"
}
