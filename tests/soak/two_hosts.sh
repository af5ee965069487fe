#!/bin/bash
# The PETSc example on two hosts that talk TCP, with a worker that spans both. The link is cut during
# each study, which is then stopped and resumed. The hosts are network namespaces with no route to
# anywhere else. Needs root, and takes a few minutes:
#
#     bash tests/soak/two_hosts.sh
if [ -z "${IN_NAMESPACES:-}" ]; then
    # When the first process of a PID namespace ends, the kernel ends the others.
    IN_NAMESPACES=1 exec unshare --net --uts --mount --pid --kill-child --mount-proc bash "$0"
fi
# shellcheck source=tests/support/system.sh
source "$(dirname "$0")/../support/system.sh"
source "$SOURCE/tests/support/waiting.sh"
source "$SOURCE/tests/support/petsc.sh"
need ip nsenter

hostname near
printf '127.0.0.1 localhost\n192.0.2.1 near\n192.0.2.2 far\n' >hosts
mount --bind hosts /etc/hosts
unshare --net --uts sh -c 'hostname far && echo >far-is-up && exec sleep 3600' &
far=$!
within 30 test -e far-is-up
ip link add wire type veth peer name wire netns "$far"
connect() {
    "${@:2}" sh -ec "ip link set lo up; ip address add $1/24 dev wire; ip link set wire up"
}
connect 192.0.2.1 env
on_far=(nsenter --target "$far" --net --uts)
connect 192.0.2.2 "${on_far[@]}"

# Stands in for ssh.
cat >enter <<END
#!/bin/sh
[ ! -e "$WORK/cut" ] || { echo "connect to host \$1: No route to host" >&2; exit 255; }
[ "\$1" = far ] && target=$far || target=1
shift
exec nsenter --target \$target --net --uts sh -c "\$*"
END
chmod +x enter
export OMPI_MCA_plm_rsh_agent=$WORK/enter OMPI_MCA_btl=self,tcp
export OMPI_MCA_btl_tcp_if_include=wire OMPI_MCA_oob_tcp_if_include=wire
# Worker 0 is on near, worker 1 on both, and worker 2 on far.
launch=(mpirun --host "near:4,far:3" -n 7 dalpce)

exits 0 "${launch[@]}" check --cluster petsc/command.yaml
cat out
has out '^ok +ranks +7 on 2 hosts'

has_runs() {
    dalpce runs "$1" >before.csv 2>/dev/null && has_lines before.csv "$2"
}

# cut_and_resume STUDY RUNS
cut_and_resume() {
    "${launch[@]}" run "petsc/$1.yaml" --set "stop.runs=$2" 2>job.err </dev/null &
    local job=$!
    within 300 has_runs "$1.dalpce" $(($2 / 5))
    touch cut
    "${on_far[@]}" ip link set wire down
    sleep 15
    dalpce status "$1.dalpce"
    dalpce runs "$1.dalpce" >before.csv
    kill -TERM "$job" 2>/dev/null || true
    sleep 5
    kill -KILL "$job" 2>/dev/null || true
    wait "$job" || true
    cat job.err

    rm cut
    "${on_far[@]}" ip link set wire up
    exits 0 "${launch[@]}" resume "$1.dalpce"
    dalpce runs "$1.dalpce" >after.csv
    ! grep -vxFf after.csv before.csv || fail "these runs were lost"
    ! grep ',failed,' after.csv || fail "these runs were blamed for the cut"
    python3 "$SOURCE/tests/support/examples.py" cable after.csv "$2"
    dalpce runs "$1.dalpce" --times >times.csv
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next }
             !seen[$at["job"], $at["worker"]]++ { pairs++ } END { exit pairs != 6 }' times.csv ||
        fail "not every worker made runs in both jobs"
    echo "$1: $(($(wc -l <before.csv) - 1)) of $2 runs were made before the stop, and all are kept"
}
cut_and_resume command 40
cut_and_resume plugin 1500
